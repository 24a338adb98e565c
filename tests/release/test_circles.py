"""The check that `make lint` runs finds a circle however it is written."""

import pytest

from tests.release.circles import circles


@pytest.mark.parametrize(
    "way_back",
    [
        "import shop.order",
        "from shop import order",
        "from . import order",
        "from .order import total",
        "def late():\n    from shop.order import total",
        "if TYPE_CHECKING:\n    from shop.order import Order",
    ],
)
def test_a_circle_is_found(way_back, tmp_path):
    (tmp_path / "__init__.py").touch()
    (tmp_path / "order.py").write_text("from shop.price import vat")
    (tmp_path / "price.py").write_text("from shop import tax")
    (tmp_path / "tax.py").write_text("import math")
    assert circles({"shop": tmp_path}) == []

    (tmp_path / "tax.py").write_text(way_back)
    assert circles({"shop": tmp_path}) == [["shop.order", "shop.price", "shop.tax"]]
