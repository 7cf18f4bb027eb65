"""The small pages round the notebooks: login, errors, and the file that leads a browser to the server.

Jupyter's own tell students to run commands on a server that is not theirs, and need files that voila does not serve.
"""

from jinja2 import DictLoader, Environment

_FRAME = """<!doctype html><html lang="en"><meta charset="utf-8"><title>Metasurface workbench</title>
<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">{% block head %}{% endblock %}
<main style="font: 16px/1.5 sans-serif; margin: 20vh auto; padding: 0 1em; max-width: 26em">
<h2>Metasurface workbench</h2>{% block body %}{% endblock %}</main></html>"""

_LOGIN = """{% extends "frame.html" %}{% block body %}
<form method="post" action="{{ base_url }}login?next={{ next }}">{{ xsrf_form_html() | safe }}
<p>{{ "That token is not right." if message else "Paste the token you were given, or open the whole link." }}</p>
<input type="password" name="password" aria-label="Token" autofocus> <button>Enter</button></form>{% endblock %}"""

_ERROR = """{% extends "frame.html" %}{% block body %}
{% if status_code == 503 %}<p>{{ message }}</p><p><a href="">Try again</a></p>
{% else %}<p>{{ "There is no such page" if status_code == 404 else "This page cannot be shown" }}
({{ status_code }} {{ status_message }}).</p><p><a href="{{ base_url }}">Go to the start</a></p>
{% endif %}{% endblock %}"""

_REDIRECT = """{% extends "frame.html" %}
{% block head %}<meta http-equiv="refresh" content="0;url={{ url }}">{% endblock %}
{% block body %}<p><a href="{{ url }}">Open the workbench</a></p>{% endblock %}"""

# Held in memory, so that they can be shown when no file can be opened.
TEMPLATES = Environment(
    loader=DictLoader({"frame.html": _FRAME, "login.html": _LOGIN, "error.html": _ERROR, "redirect.html": _REDIRECT}),
    autoescape=True,
)
