import pytest

from gateway.errors import InputError
from gateway.sites.settings import SiteFormat
from gateway.sites.site_list import read_site_list


@pytest.fixture
def read(tmp_path):
    def read(content, **site_format):
        path = tmp_path / "list"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_site_list(path, SiteFormat(**site_format))

    return read


@pytest.fixture
def refusal(read):
    def refusal(content, **site_format):
        with pytest.raises(InputError) as caught:
            read(content, **site_format)
        return str(caught.value)

    return refusal
