"""A book's value-at-risk by filtered historical simulation, and how to judge such figures."""
