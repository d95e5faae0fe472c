# `make fuzz` runs each target for FUZZ_SECONDS; FUZZ_TARGETS="gml tree" chooses some.
FUZZ_CC ?= clang
FUZZ_SECONDS ?= 60
FUZZ_FLAGS := -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all
FUZZ_SOURCES := $(filter $(addsuffix /%,$(addprefix src/,base graph bytes table knn build formats)),$(SOURCES))
FUZZ_OBJECTS := $(FUZZ_SOURCES:%.c=build/fuzz/%.o)
FUZZ_PROGRAMS := $(patsubst tests/fuzz/%.c,build/fuzz/%,$(wildcard tests/fuzz/fuzz_*.c))

.PHONY: fuzz
fuzz: $(BINARY) $(FUZZ_PROGRAMS)
	GCLUST=$(abspath $(BINARY)) tests/fuzz/run $(FUZZ_SECONDS) $(FUZZ_TARGETS)

build/fuzz/%.o: %.c
	@mkdir -p $(@D)
	$(FUZZ_CC) $(filter-out -Wno-format-truncation,$(LANGUAGE)) $(CPPFLAGS) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link -MMD -MP -c -o $@ $<

build/fuzz/fuzz_graph: FUZZ_WRAPS := -Wl,--wrap=libdeflate_crc32,--wrap=gc_builder_range,--wrap=gc_input_member,--wrap=gc_input_has_member

$(FUZZ_PROGRAMS): build/fuzz/%: build/fuzz/tests/fuzz/%.o $(FUZZ_OBJECTS)
	$(FUZZ_CC) -fopenmp $(FUZZ_FLAGS) -fsanitize=fuzzer $(FUZZ_WRAPS) $(LDFLAGS) -Wl,--as-needed \
		-o $@ $^ $(LIBRARIES)

-include $(FUZZ_OBJECTS:.o=.d) $(wildcard build/fuzz/tests/fuzz/*.d)
