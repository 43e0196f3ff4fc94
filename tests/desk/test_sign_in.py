def test_a_token_opens_a_session(desk):
    assert desk.signed_in(desk.token()).cookies["stadf_session"]
    assert desk.client().get("/nowhere").status_code == 404
