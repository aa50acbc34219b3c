"""These tests run inside one QEMU guest, against a real kernel.

pytest runs twice. The one on the host collects and reports, and hands each test to the one in the
guest, which runs it with the fixtures of support/vm_guest.py.
"""

import os
from pathlib import Path

import pytest

HERE = Path(__file__).parent

if os.environ.get("IN_TEST_GUEST"):
    pytest.register_assert_rewrite("support")
    from support.vm_guest import *  # noqa: F403
else:
    _MACHINE = pytest.StashKey()
    _BOOT_FAILURE = pytest.StashKey()

    def _is_ours(item):
        return item is not None and HERE in item.path.parents

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(items):
        for item in filter(_is_ours, items):
            item.add_marker(pytest.mark.vm)
            item.add_marker(pytest.mark.timeout(0))  # The machine has its own.

    def _machine(session):
        from support.vm_host import Machine

        if _BOOT_FAILURE in session.stash:
            raise session.stash[_BOOT_FAILURE]
        if _MACHINE not in session.stash:
            files = dict.fromkeys(str(item.path) for item in session.items if _is_ours(item))
            session.stash[_MACHINE] = Machine(list(files))
            try:
                session.stash[_MACHINE].boot()
            except (Exception, pytest.skip.Exception, pytest.fail.Exception) as error:
                session.stash[_BOOT_FAILURE] = error
                raise
        return session.stash[_MACHINE]

    def _shut_down(session):
        if _MACHINE in session.stash:
            session.stash[_MACHINE].close()
            del session.stash[_MACHINE]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(item, nextitem):
        if not _is_ours(item):
            return None
        hook, following = item.ihook, nextitem.nodeid if _is_ours(nextitem) else None
        hook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        call = pytest.CallInfo.from_call(
            lambda: _machine(item.session).run_test(item.nodeid, following),
            "call",
            reraise=KeyboardInterrupt,
        )
        if call.excinfo:
            reports = [pytest.TestReport.from_item_and_call(item, call)]
            _shut_down(item.session)
        else:
            reports = [
                hook.pytest_report_from_serializable(config=item.config, data=data)
                for data in call.result
            ]
        for report in reports:
            if isinstance(report.longrepr, list):  # A skip's tuple, after JSON.
                report.longrepr = tuple(report.longrepr)
            hook.pytest_runtest_logreport(report=report)
        hook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True

    def pytest_sessionfinish(session):
        _shut_down(session)
