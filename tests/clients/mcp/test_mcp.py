"""plexy-mcp, through the SDK's own client."""

import asyncio
import base64
import io
import json
import os
import signal
import subprocess
import sys

import pytest
from PIL import Image, ImageChops

from plexyd.system import processes
from support.command_line import shell, wait_for
from support.docs import examples
from support.forms import scripted_command

__all__ = ["shell"]

# It has a red square at 40,20, and puts the last thing that was done to it in its title.
REPORTER = """
import plexy
from PIL import Image

with plexy.connect() as display:
    window = display.window("Reporter", 200, 100)
    typed = []

    def draw(frame):
        picture = Image.new("RGB", frame.size, "white")
        picture.paste("red", [round(side * frame.scale) for side in (40, 20, 50, 30)])
        frame.paste(picture)

    def say(text):
        window.title = text

    window.on_draw = draw
    window.on_button = lambda event: say(f"{event.button} {event.x:.0f},{event.y:.0f}")
    window.on_button_release = lambda event: say(f"{window.title} to {event.x:.0f},{event.y:.0f}")
    window.on_scroll = lambda event: say(f"scrolled {event.dy > 0}")
    window.on_key = lambda event: (typed.append(event.text), say(f"typed {''.join(typed)!r}"))
    display.run()
"""


class Agent:
    def __init__(self, client):
        self.client = client

    async def __call__(self, tool, **arguments):
        patience = {"timeout": 60} if tool in ("wait", "click") else {}
        result = await self.client.call_tool(tool, patience | arguments)
        assert not result.is_error, result.content
        return result.structured_content or result.content[0]

    async def error(self, tool, **arguments):
        result = await self.client.call_tool(tool, arguments)
        assert result.is_error, result.content
        return result.content[0].text

    async def picture(self):
        return Image.open(io.BytesIO(base64.b64decode((await self("screenshot")).data)))


def drive(shell, scenario, *arguments, env=None):
    from mcp import Client, StdioServerParameters

    async def main():
        variables = shell.environment | (env or {})
        server = StdioServerParameters(command="plexy-mcp", args=[*arguments], env=variables)
        async with Client(server) as client:
            await scenario(Agent(client))

    asyncio.run(main())


def survivors(shell):
    home = str(shell.directory)
    return [each for each in processes.running() if processes.has_variable(each.pid, "HOME", home)]


def middle_of_red(picture):
    red, green, _ = picture.split()
    left, top, right, bottom = ImageChops.subtract(red, green, offset=-200).getbbox()
    return (left + right) // 2, (top + bottom) // 2


def test_every_tool_on_a_private_desktop_at_scale_2(shell, plexy_desktop):
    async def scenario(agent):
        tools = (await agent.client.list_tools()).tools
        assert {tool.name for tool in tools} == {
            *("launch", "windows", "widgets", "screenshot", "click", "drag", "scroll"),
            *("type", "key", "clipboard", "wait"),
        }
        await agent("launch", command=[sys.executable, "-c", REPORTER])
        window = (await agent("wait", title="Reporter"))["window"]
        await agent("wait")
        picture = await agent.picture()
        assert await agent("windows") == {"width": 512, "height": 384, "windows": [window]}
        assert picture.size == (512, 384)
        x, y = middle_of_red(picture)
        assert (x, y) == (window["x"] + 45, window["y"] + 25)
        await agent("click", x=x, y=y, button="right")
        await agent("wait", title="right 45,25 to 45,25")
        await agent("drag", x1=x, y1=y, x2=x + 100, y2=y + 50)
        await agent("wait", title="left 45,25 to 145,75")
        await agent("scroll", x=x, y=y, dy=2)
        await agent("wait", title="scrolled True")
        await agent("type", text="Grüße")
        await agent("key", keys="shift+a b")
        await agent("wait", title="typed 'GrüßeAb'")
        await agent("clipboard", text="Ω\n")
        assert await agent("clipboard") == {"result": "Ω\n"}

        await agent("launch", command=scripted_command("plain"))
        right = (await agent("wait", role="button", name="Right"))["widget"]
        assert right in (await agent("widgets"))["widgets"]
        corner = right["x"] + right["width"] - 3, right["y"] + 2
        assert (await agent.picture()).getpixel(corner) == (0, 128, 128)
        assert "push button 'Right'" in (await agent("click", name="Right"))["result"]
        assert await agent("wait", name="Absent", gone=True) == {"gone": True}

        assert "outside the screen's 512x384" in await agent.error("click", x=512, y=0)
        assert "either x and y" in await agent.error("click", x=5, name="Right")
        assert "matches 2 widgets" in await agent.error("click", role="button")
        assert "'Left'" in await agent.error("click", name="Lfet", timeout=0)
        assert "plain Right" in await agent.error("wait", title="Absent", timeout=0)
        assert "No such file" in await agent.error("launch", command=["/no/such/program"])
        assert "nokey" in await agent.error("key", keys="nokey")
        assert "300" in await agent.error("wait", timeout=301)

    (server,) = json.loads(*examples("mcp.md", "json"))["mcpServers"].values()
    # The variables of another desktop must not lead there.
    drive(shell, scenario, *server["args"], "--scale=2", env=plexy_desktop.environment)
    assert (plexy_desktop.stats()["commits"], plexy_desktop.paste()) == (0, "")


def test_a_running_desktop_is_driven_and_left_running(shell, plexy_desktops):
    desktop = plexy_desktops(size=(600, 450), scale=1.5)
    desktop.set_output(desktop.add_output(300, 200, 1), position=(-300, -50))
    desktop.launch(scripted_command("plain"))
    theirs = desktop.wait_for_window("plain")
    desktop.move(theirs, 150, 150)

    async def scenario(agent):
        left = (await agent("wait", name="Left"))["widget"]
        assert (left["x"], left["y"]) == (450, 200)
        await agent("launch", command=[sys.executable, "-c", REPORTER])
        desktop.move((await agent("wait", title="Reporter"))["window"]["id"], -250, 0)
        await agent("wait")
        picture = await agent.picture()
        assert (picture.size, middle_of_red(picture)) == ((700, 350), (95, 75))
        assert picture.getpixel((455, 205)) == (0, 128, 128)
        await agent("click", x=95, y=75)
        await agent("wait", title="left 45,25")

    drive(shell, scenario, "--socket", desktop.socket_path)
    wait_for(lambda: not survivors(shell), "its processes to end")
    desktop.wait_until(lambda: [window.id for window in desktop.windows()] == [theirs.id])
    assert shell.leftovers() == []


@pytest.mark.parametrize(
    "end", [None, signal.SIGKILL, pytest.param(signal.SIGTERM, marks=pytest.mark.slow)]
)
def test_stdout_is_only_protocol_and_nothing_is_left_behind(shell, end):
    server = shell.popen("plexy-mcp", start_new_session=True)

    def send(id, method, **params):
        message = {"jsonrpc": "2.0", "method": method, "params": params} | (
            {"id": id} if id else {}
        )
        print(json.dumps(message), file=server.stdin, flush=True)

    client = {"name": "test", "version": "1"}
    send(1, "initialize", protocolVersion="2025-06-18", capabilities={}, clientInfo=client)
    assert json.loads(server.stdout.readline())["result"]["serverInfo"]["name"] == "plexyd"
    send(None, "notifications/initialized")
    command = "echo noise; cat; setsid sh -c 'touch detached; exec sleep 999' & sleep 999"
    send(2, "tools/call", name="launch", arguments={"command": command})
    assert not json.loads(server.stdout.readline())["result"]["isError"]
    send(3, "tools/call", name="wait", arguments={"title": "never", "timeout": 300})
    wait_for((shell.directory / "detached").exists, "the detached program")
    if end:
        os.killpg(server.pid, end)
    else:
        server.stdin.close()
    assert all(json.loads(line)["id"] == 3 for line in server.stdout)
    assert server.wait(30) == (-signal.SIGKILL if end == signal.SIGKILL else 0)
    wait_for(lambda: not survivors(shell), "its processes to end")
    assert (shell.leftovers(), server.stderr.read()) == ([], "")


def test_without_the_extra_it_says_what_to_install():
    source = "import sys; sys.modules['mcp'] = None; from plexy._mcp import main; sys.exit(main())"
    done = subprocess.run([sys.executable, "-c", source], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == "plexy-mcp: the MCP SDK is not installed: pip install 'plexyd[mcp]'\n"


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["--socket", "absent"], 1, "absent"),
        (["--socket", ""], 2, "needs a path"),
        (["--socket", "absent", "--x11"], 2, "for a private desktop"),
        (["--size", "big"], 2, "expected WxH"),
        (["--scale", "100"], 1, "scale"),
    ],
)
def test_a_bad_start_says_why(shell, arguments, status, cause):
    done = shell.run("plexy-mcp", *arguments)
    assert (done.returncode, done.stdout, shell.leftovers()) == (status, "", [])
    assert cause in done.stderr and "Traceback" not in done.stderr
