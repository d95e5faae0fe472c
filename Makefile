# `make` builds ./gclust, and `make help` lists the other targets.
VERSION := $(shell sed -n 's/^.define GC_VERSION "\(.*\)"/\1/p' include/gclust/cli/cli.h)
BUILD := build/$(if $(SANITIZE),sanitize,release)
BINARY := $(if $(SANITIZE),$(BUILD)/gclust,gclust)

# Each setting is kept in a file, so that changing it rebuilds what it affects. A plain
# `make install` reads them back, and so installs the build that was made.
SETTINGS := CC CPPFLAGS CFLAGS LDFLAGS MPI HDF5
ifeq ($(MAKECMDGOALS),install)
is_unset = $(filter default undefined,$(origin $(1)))
$(foreach name,$(SETTINGS),$(if $(and $(call is_unset,$(name)),$(wildcard $(BUILD)/settings/$(name))),\
	$(eval $(name) := $$(shell cat $(BUILD)/settings/$(name)))))
endif

IS_CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
CFLAGS ?= -O3 -g
ifdef SANITIZE
override CFLAGS := -O1 -g1 -DGC_CHECKED -fsanitize=address,undefined -fno-sanitize-recover=all
# The tests start it thousands of times, and this way it starts sooner. clang links so by itself.
override LDFLAGS += -no-pie $(if $(IS_CLANG),,-static-libasan -static-libubsan)
endif
PKG_CONFIG ?= pkg-config
PYTHON ?= /usr/bin/python3
export PKG_CONFIG PYTHON

comma := ,
quote = '$(subst ','\'',$(1))'
found = $(shell for name in $(1); do $(PKG_CONFIG) --exists $$name 2>/dev/null && echo $$name; done)
flags_of = $(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(1) 2>/dev/null))
# Libraries outside the system's folders, from conda or a module, must be found again at run time.
with_paths = $(1) $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter-out -L/usr/lib% -L/lib%,$(filter -L%,$(1))))
libraries_of = $(call with_paths,$(shell $(PKG_CONFIG) --libs $(1) 2>/dev/null))

# Some builds of OpenBLAS hold LAPACKE themselves, and GLPK ships no file for pkg-config.
MODULES := $(call found,libarchive libdeflate liblzma libzstd igraph libxml-2.0 lapacke openblas)
LIBRARY_FLAGS := $(call flags_of,$(MODULES))
LIBRARIES := $(call libraries_of,$(MODULES)) -lbz2 -lglpk -ldl -lm
MPI_MODULE = $(firstword $(call found,ompi-c mpi-c mpich))
MPI_FLAGS = -DGC_MPI $(call flags_of,$(MPI_MODULE))
WITH_MPI := $(filter-out 0,$(MPI))

WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla \
	-Wno-format-nonliteral -Wno-missing-field-initializers \
	$(if $(IS_CLANG),,-Wno-format-truncation)
# Fused multiply-adds would make results depend on the CPU.
LANGUAGE = -std=c11 -D_GNU_SOURCE -fopenmp -ffp-contract=off -Iinclude $(LIBRARY_FLAGS) $(WARNINGS)
COMPILE = $(LANGUAGE) $(CPPFLAGS) $(CFLAGS)
LINK = $(CC) -fopenmp $(CFLAGS) $(LDFLAGS) -Wl,--as-needed

SOURCES := $(sort $(shell find src -name '*.c'))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o)
MPI_OBJECTS := $(patsubst %.c,$(BUILD)/%.mpi.o,$(shell grep -lw GC_MPI $(SOURCES)))
LIBRARY := $(BUILD)/libgclust.a

.PHONY: all help demo clean always
.DELETE_ON_ERROR:
.PRECIOUS: $(BUILD)/settings/%

all: $(BINARY)

help:
	@printf '%s\n' \
	'make            build ./gclust (MPI=1 adds MPI; SANITIZE=1 builds build/sanitize/gclust)' \
	'make demo       install what is missing, build, then cluster and score a sample' \
	'make test       install what is missing, and run the tests, also under sanitisers' \
	'make test-packages  build and try each kind of package, and Slurm; slow (CHECKS=...)' \
	'make lint       lint and type-check everything, or FILES=...' \
	'make fuzz       fuzz the readers' \
	'make bench      time gclust beside its peers (BENCH="--help" lists the choices)' \
	'make papers     reproduce the results of the papers (PAPERS="--help")' \
	'make docs       write docs/commands.md again from the option tables' \
	'make install    install under PREFIX (/usr/local); make uninstall undoes it' \
	'make dist       write a source tarball to build/' \
	'make portable   write a tarball that runs on any Linux to build/' \
	'make deb        write a Debian package to build/' \
	'make wheel      write a Python wheel to build/' \
	'make conda      write a conda package to build/conda, with rattler-build' \
	'make clean      remove everything that was built'

# A second make, because the first looked for the libraries before they were installed.
SUBMAKE = $(MAKE) --no-print-directory $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))

demo:
	@scripts/packages --install build hdf5
	@echo 'Building gclust...' && $(SUBMAKE) -s all
	./$(BINARY) pasco data/blocks.txt --resolution 1,3 -o build/demo.tsv
	@head -n 4 build/demo.tsv
	./$(BINARY) score data/blocks.txt build/demo.tsv --truth data/blocks.truth.tsv

$(BUILD)/settings/%: always
	@mkdir -p $(@D)
	@printf '%s\n' $(call quote,$($*)) | cmp -s - $@ || printf '%s\n' $(call quote,$($*)) >$@

# Names the missing packages before the compiler can stumble over a missing header.
CHECK_PACKAGES = CC=$(call quote,$(CC)) CPPFLAGS=$(call quote,$(CPPFLAGS) $(CFLAGS)) scripts/packages
$(BUILD)/packages-%: $(addprefix $(BUILD)/settings/,CC CPPFLAGS CFLAGS)
	@$(CHECK_PACKAGES) $* && touch $@
.PRECIOUS: $(BUILD)/packages-%

$(BUILD)/%.o: %.c $(BUILD)/packages-build
	@mkdir -p $(@D)
	$(CC) $(COMPILE) -MMD -MP -c -o $@ $<

$(BUILD)/%.mpi.o: %.c $(BUILD)/packages-build $(BUILD)/packages-mpi
	@mkdir -p $(@D)
	$(CC) $(COMPILE) $(MPI_FLAGS) -MMD -MP -c -o $@ $<

# Both kinds are linked under $(BUILD), so that switching MPI on or off recompiles nothing.
$(BINARY): $(BUILD)/$(if $(WITH_MPI),mpi,plain)/gclust $(BUILD)/settings/MPI
	@rm -f $@ && cp $< $@

$(BUILD)/plain/gclust: $(OBJECTS) $(BUILD)/settings/LDFLAGS
	@mkdir -p $(@D)
	$(LINK) -o $@ $(filter %.o,$^) $(LIBRARIES)

$(BUILD)/mpi/gclust: $(filter-out $(MPI_OBJECTS:.mpi.o=.o),$(OBJECTS)) $(MPI_OBJECTS) \
		$(BUILD)/settings/LDFLAGS
	@mkdir -p $(@D)
	$(LINK) -o $@ $(filter %.o,$^) $(LIBRARIES) $(call libraries_of,$(MPI_MODULE))

$(LIBRARY): $(filter-out $(BUILD)/src/cli/main.o,$(OBJECTS))
	rm -f $@ && $(AR) rcs $@ $^

clean:
	rm -rf build gclust

include tests/rules.mk $(wildcard src/*/rules.mk tests/*/rules.mk scripts/*/rules.mk)
-include $(patsubst %.o,%.d,$(OBJECTS) $(MPI_OBJECTS))
