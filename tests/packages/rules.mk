# `make test-packages` runs each script of this folder, or those that CHECKS names.
CHECKS ?= $(sort $(notdir $(shell find tests/packages -maxdepth 1 -type f -perm -u+x)))

.PHONY: test-packages
test-packages:
	@scripts/packages --install build hdf5
	@$(SUBMAKE) -s all
	@failed=; for check in $(CHECKS); do \
		echo "=== $$check"; GCLUST_DATA=$(call quote,$(GCLUST_DATA)) tests/packages/$$check || failed="$$failed $$check"; \
	done; [ -z "$$failed" ] && echo "passed: $(CHECKS)" || { echo "failed:$$failed"; exit 1; }
