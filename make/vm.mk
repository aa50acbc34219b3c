.PHONY: test-vm guest

test-vm: dev ## Only the tests against a real kernel in QEMU
	scripts/need-packages tests/packages/vm.slow.txt
	$(PYTEST) tests/vm

KIND ?= plain
guest: dev ## Run the shell command RUN in a new guest of this KIND: plain, virgl or logind
	@cd tests && $(PYTHON) -m support.vm_shell $(KIND) "$$RUN"
