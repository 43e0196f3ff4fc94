"""A small home with two books, and its desk served on loopback."""

import re
import threading
import time
from contextlib import contextmanager

import httpx
import time_machine

from stadf.access.credentials import issue_token
from stadf.desk.server import address_of, listen, make_server
from stadf.market.practice import ROLES, PracticeExchange, simulated_market
from stadf.store.db.connection import open_database
from tests.support.books import book, coin, write_book
from tests.support.site import DAY, Site, ago

# Only the book zephyr holds this coin, and no source lists it, so it is zephyr's secret.
PRIVATE_COIN = coin("surge")


def build_home(folder, database_url=None):
    """Two nights up to DAY. `alpha` holds the bubble, and `zephyr` a private coin, over a limit."""
    with PracticeExchange(simulated_market(DAY)) as exchange:
        site = Site(folder, exchange, database_url=database_url)
        site.watch(symbols=[ROLES[role] for role in ("bubble", "burst", "stablecoin")])
        site.configure(
            email={"recipients": ["risk@example.com"]},
            holdings={"watch": True},
            books=[book("alpha"), book("zephyr", limits={"coin": 0.3})],
        )
        write_book(folder / "alpha.csv", (coin("bubble"), 9000), (coin("stablecoin"), 5000))
        write_book(folder / "zephyr.csv", (PRIVATE_COIN, 777000), (coin("burst"), -1))
        site.backfill(ago(20), ago(2))
        site.night(ago(1))
        site.night(DAY)
    return site


def the_morning_after():
    """Within this, the night of DAY is the one that is due."""
    return time_machine.travel(f"{ago(-1)} 08:00 +0000")


class ServedDesk:
    def __init__(self, site, url, app):
        self.site, self.url, self.app, self.clients = site, url, app, []

    def token(self, who="ann", books=None, read_only=False):
        with open_database(self.site.settings, "create") as database, database.begin() as connection:
            return issue_token(connection, who, books and tuple(books), read_only=read_only)

    def client(self, token=None):
        """With that bearer token, or as nobody. It keeps cookies, and follows no redirect."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.clients.append(
            httpx.Client(base_url=self.url, headers=headers, trust_env=False, verify=False, timeout=60)
        )
        return self.clients[-1]

    def signed_in(self, token):
        """A client that has a session in place of the token."""
        client = self.client()
        assert submit(client, "/sign-in", "/sign-in/token", token=token).status_code == 303
        return client

    def follow(self, link):
        """A client that has opened a sign-in link and pressed its button."""
        client, address = self.client(), httpx.URL(link)
        reply = submit(client, address.raw_path.decode(), address.path, **address.params)
        assert reply.status_code == 303
        return client


def form_token(page):
    return re.search(r'name="form_token" value="([^"]*)"', page.text)[1]


def submit(client, page, action, **fields):
    """Send a form as a browser would, after loading the page that holds it."""
    return client.post(action, data={"form_token": form_token(client.get(page)), **fields})


@contextmanager
def serving(site):
    """The real server, in a thread."""
    with listen("127.0.0.1", 0) as listener:
        server = make_server(site.home, listener)
        desk = ServedDesk(site, address_of(listener), server.config.app)
        thread = threading.Thread(target=server.run, args=([listener],))
        thread.start()
        while thread.is_alive() and not server.started:
            time.sleep(0.01)
        try:
            yield desk
        finally:
            for client in desk.clients:
                client.close()
            server.should_exit = True
            thread.join()
