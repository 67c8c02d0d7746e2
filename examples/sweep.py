#!/usr/bin/env python3
"""Reserves a camera, steps its exposure, saves a raw frame at each step, and puts everything back.

    python3 sweep.py --url 'http://lab:8740/#token=...' --device Nozzle --steps 5 --out frames

It needs only Python's standard library. docs/reference/http.md describes the routes that it uses.
"""
import argparse
import contextlib
import http.client
import json
import os
import pathlib
import re
import signal
import sys
import time
import urllib.error
import urllib.parse
import urllib.request

# These are V4L2's control ids, which stay the same when a kernel renames a control.
EXPOSURE_ABSOLUTE, EXPOSURE, EXPOSURE_AUTO = 0x009A0902, 0x00980911, 0x009A0901
MANUAL = 1
# The lease is renewed at each step, so a script that is killed holds the camera no longer than this.
LEASE_SECONDS = 120


class Failure(Exception):
    pass


class Camera:
    def __init__(self, link, token, device):
        parts = urllib.parse.urlsplit(link if "://" in link else f"http://{link}")
        in_link = urllib.parse.parse_qs(f"{parts.query}&{parts.fragment}").get("token", [None])[0]
        self.token = token or in_link or os.environ.get("V4L2_REMOTE_TOKEN")
        self.url = f"{re.sub('^ws', 'http', parts.scheme)}://{parts.netloc}{parts.path.rstrip('/')}/devices"
        if device is None:
            devices = self.call("GET", "")
            if not devices:
                raise Failure("The agent has no camera for this token.")
            device = devices[0]["id"]
        self.url += "/" + urllib.parse.quote(device, safe="")

    def request(self, verb, path, body=None):
        """Returns the answer's headers and bytes."""
        headers = {"Content-Type": "application/json"}
        if self.token:
            headers["Authorization"] = f"Bearer {self.token}"
        data = None if body is None else json.dumps(body).encode()
        request = urllib.request.Request(self.url + path, data, headers, method=verb)
        try:
            with urllib.request.urlopen(request, timeout=60) as response:
                return response.headers, response.read()
        except urllib.error.HTTPError as error:
            is_json = error.headers.get_content_type() == "application/json"
            raise Failure(json.load(error)["error"]["message"] if is_json else f"{self.url}: {error}") from None
        except (OSError, http.client.HTTPException) as error:
            raise Failure(f"Cannot reach {self.url}: {error}") from None

    def call(self, verb, path, body=None):
        return json.loads(self.request(verb, path, body)[1])

    def set(self, control, value):
        """Returns the value that the driver granted."""
        result = self.call("PATCH", "/settings", {"controls": {control["name"]: value}})
        return result["granted"]["controls"][control["name"]]

    def reserve(self):
        return self.call("PUT", "/lease", {"seconds": LEASE_SECONDS, "name": "Exposure sweep"})


def reserve(camera, undo):
    """A reservation that you had already is put back afterwards, with the time that it has left."""
    earlier = camera.call("GET", "/lease")
    started = time.monotonic()
    lease = None

    def release():
        if earlier and not lease:
            return
        # Both ends are by the agent's clock, which may differ from this machine's.
        longer = (earlier["expires"] - lease["expires"]) / 1000 if earlier else -LEASE_SECONDS
        seconds = int(longer + LEASE_SECONDS - (time.monotonic() - started))
        if seconds > 0:
            camera.call("PUT", "/lease", {"seconds": seconds, "name": earlier["name"]})
        else:
            camera.call("DELETE", "/lease")

    undo.callback(release)
    lease = camera.reserve()


def sweep(camera, options, undo):
    reserve(camera, undo)
    controls = {control["id"]: control for control in camera.call("GET", "/controls")}
    exposure = controls.get(EXPOSURE_ABSOLUTE) or controls.get(EXPOSURE)
    if not exposure:
        raise Failure("This camera has no exposure control.")
    # Steps are undone in reverse, so the exposure is put back while the mode is still manual.
    mode = controls.get(EXPOSURE_AUTO)
    if mode:
        undo.callback(camera.set, mode, mode["value"])
        camera.set(mode, MANUAL)
    undo.callback(camera.set, exposure, exposure["value"])

    # Each step is the same multiple of the one before, as a photographer's stops are.
    first = max(1, exposure["min"] if options.min is None else options.min)
    last = max(1, exposure["max"] if options.max is None else options.max)
    options.out.mkdir(parents=True, exist_ok=True)
    for step in range(options.steps):
        camera.reserve()
        granted = camera.set(exposure, round(first * (last / first) ** (step / max(1, options.steps - 1))))
        # The agent waits for a frame that was taken after the change. `keep` saves a restart at the next step.
        headers, data = camera.request("GET", "/frame?keep=2")
        kind = re.sub(r"\W", "", headers["X-Frame-Format"]).lower()
        size = f"{headers['X-Frame-Width']}x{headers['X-Frame-Height']}"
        path = options.out / f"{step + 1:02}-exposure-{granted}-{size}.{kind}"
        path.write_bytes(data)
        print(f"Exposure {granted}: saved {path}", flush=True)


def stop_once(*_):
    """A second Ctrl-C must not interrupt the clean-up."""
    handle_signals(signal.SIG_IGN)
    raise KeyboardInterrupt


def handle_signals(handler):
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), handler)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    url = os.environ.get("V4L2_REMOTE_URL") or "http://127.0.0.1:8740"
    parser.add_argument("--url", default=url, help="the agent, or a link with a token (V4L2_REMOTE_URL)")
    parser.add_argument("--token", help="the token, if the link has none (V4L2_REMOTE_TOKEN)")
    parser.add_argument("-d", "--device", help="an id, a path or a label (default: the first camera)")
    parser.add_argument("--steps", type=int, default=5, help="how many frames to save (default: 5)")
    parser.add_argument("--min", type=int, help="the first exposure (default: the camera's shortest)")
    parser.add_argument("--max", type=int, help="the last exposure (default: the camera's longest)")
    parser.add_argument("--out", type=pathlib.Path, default="frames", help="the folder to save in (default: frames)")
    options = parser.parse_args()
    if options.steps < 1:
        parser.error("--steps must be at least 1.")
    handle_signals(stop_once)
    try:
        with contextlib.ExitStack() as undo:
            try:
                sweep(Camera(options.url, options.token, options.device), options, undo)
            finally:
                handle_signals(signal.SIG_IGN)
    except (Failure, OSError) as error:
        sys.exit(f"sweep.py: {error}")
    except KeyboardInterrupt:
        print("Stopped. The camera's settings are restored.", file=sys.stderr)
        sys.exit(130)
    print("The camera's settings are restored.")


if __name__ == "__main__":
    main()
