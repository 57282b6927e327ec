import os
import tempfile


def pytest_configure(config):
    """Keeps the developer's own site plugins and switches out of the tests, and the tests out of theirs."""
    home = tempfile.TemporaryDirectory(prefix="fsdstudio-tests-")
    config.add_cleanup(home.cleanup)
    os.environ |= {"FSDSTUDIO_PLUGINS": home.name, "XDG_CONFIG_HOME": home.name}
