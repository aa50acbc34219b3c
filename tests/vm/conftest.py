"""These tests run inside QEMU, against a real kernel.

A folder is named for the kind of guest that it needs (support/vm_kinds.py), and each boots once.

pytest runs twice. The one on the host collects and reports, and hands each test to the one in the
guest, which runs it with the fixtures of support/vm_guest.py.
"""

import os
import warnings
from pathlib import Path

import pytest

HERE = Path(__file__).parent

if os.environ.get("IN_TEST_GUEST"):
    pytest.register_assert_rewrite("support")
    from support.vm_guest import *  # noqa: F403
else:
    _MACHINE = pytest.StashKey()
    _BOOT_FAILURES = pytest.StashKey()

    def _kind(item):
        """The kind of guest that a test needs, if any."""
        if item is None or HERE not in item.path.parents:
            return ""
        return "plain" if item.path.parent == HERE else item.path.relative_to(HERE).parts[0]

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(items):
        items.sort(key=_kind)
        for item in filter(_kind, items):
            item.add_marker(pytest.mark.vm)
            item.add_marker(pytest.mark.timeout(0))  # The machine has its own.

    def _machine(session, kind):
        from support.vm_host import Machine

        failures = session.stash.setdefault(_BOOT_FAILURES, {})
        if kind in failures:
            raise failures[kind]
        if _MACHINE not in session.stash:
            files = dict.fromkeys(str(item.path) for item in session.items if _kind(item) == kind)
            session.stash[_MACHINE] = Machine(kind)
            try:
                session.stash[_MACHINE].boot_pytest(files)
            except (Exception, pytest.skip.Exception, pytest.fail.Exception) as error:
                failures[kind] = error
                raise
        return session.stash[_MACHINE]

    def _shut_down(session):
        if _MACHINE in session.stash:
            session.stash[_MACHINE].close()
            del session.stash[_MACHINE]

    def _run(machine, item, following):
        reports = machine.run_test(item.nodeid, following)
        for _ in range(2 if item.get_closest_marker("clocked") else 0):
            if any(report["outcome"] == "failed" for report in reports):
                warnings.warn(f"{item.nodeid} failed, and is tried again", stacklevel=1)
                reports = machine.run_test(item.nodeid, following)
        return reports

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_protocol(item, nextitem):
        if not (kind := _kind(item)):
            return None
        hook, following = item.ihook, nextitem.nodeid if _kind(nextitem) == kind else None
        hook.pytest_runtest_logstart(nodeid=item.nodeid, location=item.location)
        call = pytest.CallInfo.from_call(
            lambda: _run(_machine(item.session, kind), item, following),
            "call",
            reraise=KeyboardInterrupt,
        )
        if call.excinfo:
            reports = [pytest.TestReport.from_item_and_call(item, call)]
        else:
            reports = [
                hook.pytest_report_from_serializable(config=item.config, data=data)
                for data in call.result
            ]
        if call.excinfo or not following:
            _shut_down(item.session)
        for report in reports:
            if isinstance(report.longrepr, list):  # A skip's tuple, after JSON.
                report.longrepr = tuple(report.longrepr)
            hook.pytest_runtest_logreport(report=report)
        hook.pytest_runtest_logfinish(nodeid=item.nodeid, location=item.location)
        return True

    def pytest_sessionfinish(session):
        _shut_down(session)
