PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib

.PHONY: install uninstall

# Through the environment, a path needs no quoting.
install uninstall: export PLEXY_PREFIX := $(PREFIX)
install uninstall: export PLEXY_LIBDIR := $(LIBDIR)
install uninstall: export PLEXY_DESTDIR := $(DESTDIR)
PACKAGE_C = $(SYSTEM_PYTHON) -B clients/c/package.py $@ \
	--prefix "$$PLEXY_PREFIX" --libdir "$$PLEXY_LIBDIR" --destdir "$$PLEXY_DESTDIR"

install: ## Install the C library, its headers and examples; PREFIX=/usr/local, LIBDIR, DESTDIR
	$(PACKAGE_C)

uninstall: ## Remove them again
	$(PACKAGE_C)
