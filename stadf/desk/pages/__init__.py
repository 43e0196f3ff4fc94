"""The desk's pages. Each module has the routes of one, which read queries and fill a template."""

from fastapi import APIRouter

from stadf.desk.pages import books, coins, episodes, health, market, messages, review, tonight

router = APIRouter()
for _page in (tonight, market, coins, books, episodes, messages, review, health):
    router.include_router(_page.router)
