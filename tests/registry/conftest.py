from tests.site_plugins import site  # noqa: F401
