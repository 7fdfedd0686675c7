"""Checks an exchange against a tracker's own description of its API."""

import json
import os
import re
from copy import deepcopy
from functools import cache
from pathlib import Path

import graphql
import pytest
from jsonschema import Draft4Validator, FormatChecker, validators

from support.stand_in import Response

BUILD = Path(__file__).parents[2] / "build"


def _or_null(keyword):
    """OpenAPI 3.0 has `nullable` where JSON Schema has the type null."""

    def check(validator, value, instance, schema):
        if instance is not None or not schema.get("nullable"):
            yield from Draft4Validator.VALIDATORS[keyword](validator, value, instance, schema)

    return check


_Validator = validators.extend(
    Draft4Validator, {it: _or_null(it) for it in ("type", "enum", "allOf", "anyOf", "oneOf")}
)


@cache
def _fetched(name):
    if not (BUILD / name).exists():
        missing = pytest.fail if os.environ.get("RELGATE_REQUIRE_TOOLS") else pytest.skip
        missing(f"no build/{name}; .ci/api-descriptions fetches it")
    return json.loads((BUILD / name).read_bytes())


def github_rest():
    # The cursor is GitHub's own, from its Link header.
    return OpenApi(_fetched("github-openapi/api.github.com.json"), undeclared={"after"})


def jira_cloud():
    """Version 2, which relgate asks for, has the operations of version 3 but plain text."""
    description = _fetched("jira-openapi/jira-platform-swagger-v3.json")
    paths = {path.replace("/api/3/", "/api/2/"): it for path, it in description["paths"].items()}
    components = deepcopy(description["components"])
    # Where the schemas contradict Jira, or the description's own words and examples:
    for schema, member, correction in (
        ("ChangeDetails", "fromString", {"nullable": True}),
        ("ChangeDetails", "toString", {"nullable": True}),
        ("BulkChangelogResponseBean", "nextPageToken", {"nullable": True}),
        ("Changelog", "created", {"type": ["string", "integer"]}),
    ):
        components["schemas"][schema]["properties"][member] |= correction
    # Jira's times have no colon in their offset, which the format date-time demands.
    return OpenApi({"paths": paths, "components": components}, formats=("uri",))


@cache
def github_graphql():
    introspection = _fetched("github-graphql/schema.json")
    return graphql.build_client_schema(introspection.get("data", introspection), assume_valid=True)


class OpenApi:
    def __init__(self, description, undeclared=frozenset(), formats=None):
        self._paths, self._components = description["paths"], description["components"]
        self._undeclared = undeclared
        known = FormatChecker.checkers.keys()
        self._formats = FormatChecker(known & set(formats or known))

    def operation_of(self, request):
        """None where there is none. A literal segment wins over a parameter."""
        method = request.method.lower()
        matching = [
            path
            for path, operations in self._paths.items()
            if path.count("/") == request.path.count("/")
            and method in operations
            and re.fullmatch(re.sub(r"\{.*?\}", "[^/]+", path), request.path)
        ]
        return (
            self._paths[min(matching, key=lambda it: it.count("{"))][method] if matching else None
        )

    def breaches(self, exchanges):
        distinct = {
            (it.method, it.target, it.body, reply.status): (it, reply) for it, reply in exchanges
        }
        return sorted(
            f"{request.method} {request.path}: {breach}"
            for request, response in distinct.values()
            for breach in self.request_breaches(request) or self.reply_breaches(request, response)
        )

    def request_breaches(self, request):
        if (operation := self.operation_of(request)) is None:
            return ["no such operation"]
        if operation.get("deprecated"):
            return ["deprecated"]
        parameters = map(self._resolved, operation.get("parameters", ()))
        declared = {it["name"]: it for it in parameters if it["in"] == "query"}
        query = request.query
        found = [f"no parameter {it}" for it in query.keys() - declared.keys() - self._undeclared]
        for name, parameter in declared.items():
            if name in query:
                schema = parameter["schema"]
                found += self._breaches(_typed(query[name], schema.get("type")), schema)
            elif parameter.get("required"):
                found.append(f"{name} is missing")
        if request.body:
            found += self._breaches(request.json, self._json_schema(operation["requestBody"]))
        return found

    def reply_breaches(self, request, response):
        if response.status >= 300:  # any operation may answer so, though few say it
            return []
        declared = self.operation_of(request)["responses"].get(str(response.status))
        if declared is None:
            return [f"no status {response.status}"]
        body = response.body
        sample = body[:4] + body[4:][-4:] if isinstance(body, list) else body
        return self._breaches(sample, self._json_schema(declared))

    def _resolved(self, part):
        if "$ref" not in part:
            return part
        _, _, kind, name = part["$ref"].split("/")
        return self._components[kind][name]

    def _json_schema(self, part):
        return self._resolved(part)["content"]["application/json"]["schema"]

    def _breaches(self, instance, schema):
        whole = {**schema, "components": self._components}
        errors = _Validator(whole, format_checker=self._formats).iter_errors(instance)
        return [f"{error.json_path}: {error.message[:200]}" for error in errors]


def _typed(text, kind):
    if kind == "array":
        return text.split(",")
    return (
        json.loads(text)
        if kind in ("integer", "boolean") and re.fullmatch(r"\d+|true|false", text)
        else text
    )


def graphql_breaches(request, response):
    """The query is run on the reply's own data, which must then come out as it went in."""
    asked, data = request.json, response.body["data"]
    schema, query = github_graphql(), graphql.parse(asked["query"])
    if errors := graphql.validate(schema, query):
        return [error.message for error in errors]
    result = graphql.execute_sync(
        schema,
        query,
        data,
        variable_values=asked.get("variables"),
        type_resolver=lambda target, *_: "Commit" if "oid" in target else "Tag",
    )
    if result.errors:
        return [error.message for error in result.errors]
    return [] if result.data == data else ["the reply has other members than the query asks for"]


def recorded(server, refuses=lambda _: False):
    """The list to which each of the server's exchanges is added from now on."""
    exchanges = []

    def record(request):
        response = Response(status=403) if refuses(request) else server.serve(request)
        exchanges.append((request, response))
        return response

    server.fault("", record)
    return exchanges
