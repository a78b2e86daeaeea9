"""Runs the real daemon on loopback, and checks each reply against the OpenAPI that it serves."""

import http.client
import json
import math
import os
import re
import signal
import statistics
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import jsonschema

ROOT = Path(__file__).resolve().parents[2]
BINARY = str(Path(os.environ.get("BIHARMD", ROOT / "build/biharmd")).resolve())
ENVIRONMENT = {key: value for key, value in os.environ.items() if not key.startswith("BIHARMD_")}
ENVIRONMENT["ASAN_OPTIONS"] = "allocator_may_return_null=1"

SQUARE = {"domain": "unit-square", "f": 1, "mesh": {"cells": 4}}


def slow(f=1):
    """A spec that reports progress at once and then takes many seconds, in little memory."""
    return {
        "domain": "l-shape",
        "f": f,
        "adapt": {"theta": 0.02, "max_dofs": 10**6},
        "mesh": {"refine": 4},
    }


class Record(dict):
    __getattr__ = dict.__getitem__


def until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return value


def codes(result):
    return {warning.code for warning in result.warnings}


class Daemon:
    def __init__(self, folder, *options, launcher=(), db=None):
        """`launcher` is a command that sets the scene and then becomes the daemon."""
        self.db = db or folder / "jobs.db"
        self.log = folder / "daemon.log"
        command = [*launcher, BINARY, "serve", "--port", 0, "--db", self.db, "--drain", 0, *options]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(list(map(str, command)), stderr=log, env=ENVIRONMENT)
        until(lambda: "\n" in self.log.read_text())
        listening = re.search(r"127\.0\.0\.1:(\d+)", self.log.read_text())
        assert listening, self.log.read_text()
        self.port = int(listening[1])
        self.api = json.load(self.open("GET", "/v1/openapi.json"))

    def open(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=300)
        if isinstance(body, (dict, list)):
            body = json.dumps(body)
        connection.request(method, path, body, headers or {})
        return connection.getresponse()

    def validate(self, value, schema):
        document = {**schema, "components": self.api["components"]}
        jsonschema.Draft202012Validator(document).validate(value)

    def documented(self, method, path, status):
        for template, operations in self.api["paths"].items():
            pattern = re.sub(r"{\w+}", "[^/]+", template)
            if status < 400 and re.fullmatch(pattern, path.split("?")[0]):
                return operations[method.lower()]["responses"][str(status)]
        assert status >= 400
        return self.api["components"]["responses"]["Problem"]

    def call(self, method, path, body=None, headers=None):
        with self.open(method, path, body, headers) as response:
            reply = SimpleNamespace(
                status=response.status, headers=response.headers, body=response.read()
            )
        documented = self.documented(method, path, reply.status)
        if reply.body:
            media_type = reply.headers.get_content_type()
            content = documented["content"][media_type]
            if media_type.endswith("json"):
                reply.json = json.loads(reply.body, object_hook=Record)
                self.validate(reply.json, content["schema"])
                assert reply.status < 400 or reply.json.status == reply.status
        return reply

    def job(self, spec, headers=None):
        reply = self.call("POST", "/v1/solve?wait=280", spec, headers)
        assert reply.status == 200, reply.body
        return reply.json

    def solve(self, spec=SQUARE, **changes):
        return self.job({**spec, **changes}).result

    def problem(self, spec, headers=None):
        reply = self.call("POST", "/v1/solve?wait=280", spec, headers)
        assert reply.status >= 400, reply.body
        return reply.json

    def submit(self, spec):
        reply = self.call("POST", "/v1/jobs", spec)
        assert reply.status in (200, 202), reply.body
        return reply.json

    def get(self, job, wait=0):
        return self.call("GET", f"/v1/jobs/{job.id}?wait={wait}").json

    def running(self, spec):
        job = self.submit(spec)
        until(lambda: self.get(job).progress)
        return job

    def workers(self):
        tasks = Path(f"/proc/{self.process.pid}/task")
        children = []
        for task in tasks.iterdir():
            try:
                children += (task / "children").read_text().split()
            except OSError:
                continue  # a connection's thread has ended
        return [int(pid) for pid in children]

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        if self.process.returncode is None:
            self.process.send_signal(signal.SIGTERM)
            assert self.process.wait(30) == 0, self.log.read_text()
        assert not re.search("Sanitizer:|runtime error", self.log.read_text()), self.log.read_text()


def rate(history, figure):
    """The p of figure ~ dofs^-p, fitted over the last decade of unknowns."""
    rows = [level for level in history if 10 * level.dofs >= history[-1].dofs]
    x = [math.log(level.dofs) for level in rows]
    return -statistics.linear_regression(x, [math.log(figure(level)) for level in rows]).slope
