# Installation, the source tarball and the Debian package.
PREFIX ?= /usr/local
TARGET = $(DESTDIR)$(PREFIX)
# Where the packages are written.
PACKAGES ?= build
RELEASE := gclust-$(VERSION)
SOURCE_TREE := Makefile README.md LICENSE src include tests data scripts docs .ci .clang-format \
	.clang-tidy .gitignore .mypy.ini .ruff.toml

.PHONY: install uninstall dist deb

install: $(BINARY) $(MANUAL)
	install -D -m 755 $(BINARY) "$(TARGET)/bin/gclust"
	install -D -m 644 $(BUILD)/manual/gclust.1 "$(TARGET)/share/man/man1/gclust.1"
	install -D -m 644 $(BUILD)/manual/gclust.bash "$(TARGET)/share/bash-completion/completions/gclust"
	install -D -m 644 $(BUILD)/manual/gclust.zsh "$(TARGET)/share/zsh/site-functions/_gclust"
	install -D -m 644 -t "$(TARGET)/share/doc/gclust" $(wildcard README.md) LICENSE
	find docs data scripts/slurm -type f -exec install -D -m 644 {} "$(TARGET)/share/doc/gclust/{}" \;

uninstall:
	rm -f "$(TARGET)/bin/gclust" "$(TARGET)/share/man/man1/gclust.1" \
		"$(TARGET)/share/bash-completion/completions/gclust" \
		"$(TARGET)/share/zsh/site-functions/_gclust"
	rm -rf "$(TARGET)/share/doc/gclust"

dist:
	@mkdir -p $(PACKAGES)
	tar -czf $(PACKAGES)/$(RELEASE).tar.gz --sort=name --owner=0 --group=0 --numeric-owner \
		--exclude=__pycache__ --transform='s,^,$(RELEASE)/,S' $(wildcard $(SOURCE_TREE))

deb:
	@scripts/packages build hdf5 deb
	rm -rf $(PACKAGES)/deb
	$(MAKE) --no-print-directory install HDF5=1 DESTDIR=$(PACKAGES)/deb/debian/gclust PREFIX=/usr
	scripts/package/make-deb $(PACKAGES)/deb $(VERSION) $(HDF5_FILE)
