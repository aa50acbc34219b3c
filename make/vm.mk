.PHONY: test-vm

test-vm: dev ## Only the tests against a real kernel in QEMU
	scripts/need-packages tests/packages/vm.slow.txt
	$(PYTEST) tests/vm
