import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and (login := getattr(item, "funcargs", {}).get("login")):
        report.sections.append(("the user's log", login.log[-6000:]))
    return report
