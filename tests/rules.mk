# `make test` and `make lint`.
UNIT_TESTS := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/unit/test_*.c))
TEST_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(filter-out tests/unit/test_%,$(wildcard tests/unit/*.c)))
GCLUST_DATA ?= $(wildcard ../shared/data)

.PHONY: test test-programs lint lint-files

test:
	@scripts/packages --install build mpi test
	@echo 'Building the tests...' && $(SUBMAKE) -s SANITIZE= test-programs
	@echo 'Building them with sanitisers...' && $(SUBMAKE) -s SANITIZE=1 test-programs
	@GCLUST_DATA=$(call quote,$(GCLUST_DATA)) tests/run $(TESTS)

# Other rules add what their tests need.
test-programs: $(BINARY) $(BUILD)/plain/gclust $(UNIT_TESTS) $(if $(SANITIZE),,$(BUILD)/mpi/gclust)

$(UNIT_TESTS): %: %.o $(TEST_SUPPORT) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBRARIES) -lcmocka

lint:
	@$(if $(FILES),,scripts/packages --install build mpi test lint && scripts/venv lint)
	@$(MAKE) --no-print-directory lint-files

lint-files:
	@COMPILE=$(call quote,$(LANGUAGE) $(MPI_FLAGS) $(HDF5_FLAGS)) scripts/lint $(FILES)

-include $(UNIT_TESTS:=.d) $(TEST_SUPPORT:.o=.d)
