"""A loopback stand-in for the parts of GitHub that the Marketplace uses."""

from base64 import b64encode
from contextlib import asynccontextmanager
import io
from pathlib import PurePosixPath
import zipfile

from aiohttp import web
from aiohttp.test_utils import TestServer

TAG = "v0.1.0"

# Starts Home Assistant with every address of its download profiles replaced.
_LAUNCHER = """
import sys
from homeassistant.__main__ import main
from homeassistant.components.marketplace import profiles

for profile in profiles.PROFILES.values():
    vars(profile).update(
        api="{url}/api",
        github=("{url}/github",),
        raw=("{url}/raw",),
        catalog=("{url}/catalog",),
        status_pages={{}},
    )
sys.exit(main())
"""


class GitHub:
    """Serves repositories, each a mapping of paths to bytes, with one release."""

    def __init__(self, repositories):
        self.repositories = repositories

    def id_of(self, name):
        return str(1 + list(self.repositories).index(name))

    @asynccontextmanager
    async def serve(self):
        """Yield the launcher for an `Instance` that downloads from here."""
        name = "{name:[^/]+/[^/]+}"
        app = web.Application()
        for path, handler in {
            "/catalog/{section}/data.json": self.catalog,
            "/api/rate_limit": self.rate_limit,
            f"/api/repos/{name}": self.repository,
            f"/api/repos/{name}/releases": self.releases,
            f"/api/repos/{name}/branches/main": self.branch,
            f"/api/repos/{name}/git/trees/{{ref:.+}}": self.tree,
            f"/api/repos/{name}/contents/{{path:.+}}": self.contents,
            f"/raw/{name}/{{ref}}/{{path:.+}}": self.raw,
            f"/github/{name}/archive/refs/tags/{TAG}.zip": self.archive,
        }.items():
            app.router.add_get(path, handler)
        async with TestServer(app, host="127.0.0.1") as server:
            yield ("-c", _LAUNCHER.format(url=f"http://127.0.0.1:{server.port}"))

    def _files(self, request):
        return self.repositories[request.match_info["name"]]

    def _file(self, request):
        try:
            return self._files(request)[request.match_info["path"]]
        except KeyError:
            raise web.HTTPNotFound from None

    async def catalog(self, request):
        is_list = request.match_info["section"] in ("removed", "critical")
        return web.json_response([] if is_list else {})

    async def rate_limit(self, request):
        core = {"limit": 5000, "remaining": 5000, "reset": 0}
        return web.json_response({"resources": {"core": core}})

    async def repository(self, request):
        name = request.match_info["name"]
        return web.json_response(
            {
                "id": int(self.id_of(name)),
                "full_name": name,
                "default_branch": "main",
                "description": name,
                "archived": False,
                "topics": [],
                "pushed_at": "2026-01-01T00:00:00Z",
            }
        )

    async def releases(self, request):
        release = {"tag_name": TAG, "draft": False, "prerelease": False, "assets": []}
        return web.json_response([release])

    async def branch(self, request):
        return web.json_response({"commit": {"sha": "0" * 40}})

    async def tree(self, request):
        files = self._files(request)
        folders = {str(up) for path in files for up in PurePosixPath(path).parents[:-1]}
        kinds = dict.fromkeys(folders, "tree") | dict.fromkeys(files, "blob")
        entries = [{"path": path, "type": kinds[path]} for path in sorted(kinds)]
        return web.json_response({"tree": entries})

    async def contents(self, request):
        content = b64encode(self._file(request)).decode()
        return web.json_response({"type": "file", "content": content})

    async def raw(self, request):
        return web.Response(body=self._file(request))

    async def archive(self, request):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
            for path, content in self._files(request).items():
                archive.writestr(f"repository-{TAG}/{path}", content)
        return web.Response(body=buffer.getvalue())
