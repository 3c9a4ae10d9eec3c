"""What the tests in Chromium do to the local page."""

from playwright.sync_api import expect

PATIENT = {"timeout": 180_000}
expect.set_options(timeout=60_000)
_DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def drop(page, name, content):
    """Drop a file on the page, and wait for the form that opens."""
    with page.expect_navigation(url="**/form/**"):
        page.evaluate(_DROP, [name, list(content)])


def question_on(page, words):
    return page.locator(".question", has_text=words)


def field(page, key):
    return page.locator(f"[id='{key}']")


def expect_only_marked(page, key):
    expect(field(page, key)).to_have_attribute("aria-invalid", "true")
    expect(field(page, f"{key}.error")).to_be_visible()
    expect(page.locator("[aria-invalid]")).to_have_count(1)
