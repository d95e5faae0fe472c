.PHONY: wheel

wheel: portable-program
	$(PYTHON) scripts/python/build_wheel.py $(PORTABLE)/gclust $(PACKAGES)
