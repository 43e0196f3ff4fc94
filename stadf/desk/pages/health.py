"""The health of the runs."""

from fastapi import APIRouter, Response

from stadf.desk.pages.frame import Frame
from stadf.desk.visit import CurrentVisit
from stadf.report.text.health import run_problem

router = APIRouter()


@router.get("/health")
def health_page(visit: CurrentVisit) -> Response:
    return Frame(visit).render("health.html", health=visit.health, problem_of=run_problem)
