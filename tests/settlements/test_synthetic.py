import pytest
from stdnum import iban

from baremo.demo import settlements as demo
from baremo.demo.benchmarks import settlements as benchmark
from baremo.settlements.models import Year
from baremo.settlements.synthetic import account_number

pytestmark = pytest.mark.slow


def test_the_demo_year_is_labelled_and_waits_for_the_approver(desk):
    demo.load({"instructor": desk.officer, "revisor": desk.approver})
    year, client = Year.objects.get(), desk.client(desk.approver)
    assert "Datos sintéticos" in client.get(year.get_absolute_url()).text
    assert "Liquidación provisional 12/2025: revisar y aprobar" in client.get("/").text
    assert b"<InstdAmt" in desk.client(desk.officer).get("/liquidaciones/2025/pagos/sepa/").content
    assert iban.is_valid(account_number(7))


def test_the_benchmark_settles_every_declaration():
    assert "(112 declaraciones)" in benchmark.run(quick=True).as_text()
