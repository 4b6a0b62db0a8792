from jupyter_lab import drag, slider
from playwright.sync_api import expect


def test_a_slider_changes_the_numbers_and_the_picture(lab):
    with lab.open(["import pvbtutor as pvb\npvb.panels.verification_lab('MCAR')"]) as notebook:
        panel = notebook.panel(0)
        expect(panel.locator(".pvb-badge")).to_have_text("MCAR")
        drag(slider(panel, "Verified among test-negatives"), 0.1)
        expect(panel.locator(".pvb-badge")).to_have_text("MAR")
