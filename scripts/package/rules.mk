# Installation, and the packages.
PREFIX ?= /usr/local
TARGET = $(DESTDIR)$(PREFIX)
# Where the packages are written.
PACKAGES ?= build
RELEASE := gclust-$(VERSION)
SOURCE_TREE := Makefile README.md LICENSE pyproject.toml src include tests data scripts docs .ci .clang-format \
	.clang-tidy .gitignore .mypy.ini .ruff.toml
TAR := tar -cz --sort=name --owner=0 --group=0 --numeric-owner --mode=u+w,go-w,a+rX

.PHONY: install uninstall dist deb conda portable portable-program

PROGRAM = $(BINARY)
install: $(PROGRAM) $(MANUAL)
	install -D -m 755 $(PROGRAM) "$(TARGET)/bin/gclust"
	install -D -m 644 $(BUILD)/manual/gclust.1 "$(TARGET)/share/man/man1/gclust.1"
	install -D -m 644 $(BUILD)/manual/gclust.bash "$(TARGET)/share/bash-completion/completions/gclust"
	install -D -m 644 $(BUILD)/manual/gclust.zsh "$(TARGET)/share/zsh/site-functions/_gclust"
	install -D -m 644 scripts/r/gclust.R "$(TARGET)/share/gclust/gclust.R"
	install -D -m 644 -t "$(TARGET)/share/doc/gclust" $(wildcard README.md) LICENSE
	find docs data scripts/slurm -type f -exec install -D -m 644 {} "$(TARGET)/share/doc/gclust/{}" \;

uninstall:
	rm -f "$(TARGET)/bin/gclust" "$(TARGET)/share/man/man1/gclust.1" \
		"$(TARGET)/share/bash-completion/completions/gclust" \
		"$(TARGET)/share/zsh/site-functions/_gclust"
	rm -rf "$(TARGET)/share/doc/gclust" "$(TARGET)/share/gclust"

dist:
	@mkdir -p $(PACKAGES)
	$(TAR) -f $(PACKAGES)/$(RELEASE).tar.gz \
		--exclude=__pycache__ --transform='s,^,$(RELEASE)/,S' $(wildcard $(SOURCE_TREE))

deb:
	@scripts/packages build hdf5 deb
	rm -rf $(PACKAGES)/deb
	$(MAKE) --no-print-directory install HDF5=1 DESTDIR=$(PACKAGES)/deb/debian/gclust PREFIX=/usr
	scripts/package/make-deb $(PACKAGES)/deb $(VERSION) $(HDF5_FILE)

conda: dist
	GCLUST_VERSION=$(VERSION) GCLUST_SOURCE=$(abspath $(PACKAGES))/$(RELEASE).tar.gz rattler-build build \
		--recipe scripts/package/conda/recipe.yaml --channel conda-forge --output-dir $(PACKAGES)/conda

# The portable program is static, and made of Debian's static libraries.
PORTABLE := $(BUILD)/portable
PORTABLE_RELEASE := $(RELEASE)-linux-$(shell uname -m)
STATIC_OBJECTS := $(patsubst %.c,$(BUILD)/%.static.o,$(shell grep -lw GC_STATIC $(SOURCES)))
STATIC_LIBRARIES = $(shell $(PKG_CONFIG) --static --libs $(MODULES) $(HDF5_MODULE)) \
	-lbz2 -lglpk -lcolamd -lamd -lsuitesparseconfig -lltdl -lgmp -lsz -laec -lquadmath -lm

$(BUILD)/%.static.o: %.c $(BUILD)/packages-portable $(BUILD)/settings/HDF5_FILE
	@mkdir -p $(@D)
	$(CC) $(COMPILE) $(subst ",\",$(HDF5_FLAGS)) -DGC_STATIC -MMD -MP -c -o $@ $<

# The linker warns of calls that need shared libraries. They lie in parts that gclust never calls.
$(PORTABLE)/gclust: $(filter-out $(STATIC_OBJECTS:.static.o=.o),$(OBJECTS)) $(STATIC_OBJECTS) \
		$(BUILD)/scripts/package/no_icu_data.static.o $(BUILD)/settings/LDFLAGS scripts/package/licences
	@mkdir -p $(@D)
	$(LINK) -static -s -Wl,--gc-sections,-Map=$@.map -o $@ $(filter %.o,$^) \
		-Wl,--start-group $(STATIC_LIBRARIES) -Wl,--end-group 2>$@.log || { cat $@.log >&2; exit 1; }
	scripts/package/licences $@.map $(PORTABLE)/licences

portable-program: $(PORTABLE)/gclust

# With a second goal, `install` does not take up the last build's flags, such as -march=native.
portable:
	rm -rf $(PACKAGES)/$(PORTABLE_RELEASE)
	$(MAKE) --no-print-directory portable-program install PROGRAM=$(PORTABLE)/gclust \
		DESTDIR= PREFIX=$(PACKAGES)/$(PORTABLE_RELEASE)
	cp -r $(PORTABLE)/licences $(PACKAGES)/$(PORTABLE_RELEASE)/share/doc/gclust
	$(TAR) -f $(PACKAGES)/$(PORTABLE_RELEASE).tar.gz -C $(PACKAGES) $(PORTABLE_RELEASE)
	rm -rf $(PACKAGES)/$(PORTABLE_RELEASE)

-include $(STATIC_OBJECTS:.o=.d)
