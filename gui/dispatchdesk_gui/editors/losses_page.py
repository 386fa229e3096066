"""The editor tab for B-coefficients."""

from PySide6.QtWidgets import QCheckBox

from dispatchdesk.case.checks.losses import typical_loss_share
from dispatchdesk.case.findings import FindingKind
from dispatchdesk_gui.editors.losses_sheet import LossesSheet
from dispatchdesk_gui.editors.network_card import NetworkCard
from dispatchdesk_gui.editors.pages import Page
from dispatchdesk_gui.number_box import NumberBox
from dispatchdesk_gui.session import Session
from dispatchdesk_gui.widgets import Card, button, choice, column, label, row

_SCALES = {"× 1": 1.0, "×10⁻²": 1e-2, "×10⁻³": 1e-3, "×10⁻⁴": 1e-4, "×10⁻⁵": 1e-5, "×10⁻⁶": 1e-6}


class LossesPage(Page):
    sheet: LossesSheet

    def __init__(self, session: Session) -> None:
        document = session.document
        super().__init__("Losses", document, LossesSheet())
        self.scale, self.per_unit = choice("Scale of B", _SCALES), QCheckBox("Per &unit on")
        self.base = NumberBox("The base power", 100, 0.001, 1e6, "MVA")
        self.base.setEnabled(False)
        for signal in (self.scale.currentIndexChanged, self.per_unit.toggled, self.base.changed):
            signal.connect(self._change_form)

        self._typed_under = self.sheet.factors
        self.keep = button("&Keep the numbers instead", self._keep_numbers)
        self.offer = Card("info")
        explanation = label("The losses are unchanged; their numbers were converted to this form.", wrap=True)
        self.offer.setLayout(row((explanation, 1), self.keep, margin=6))
        self.offer.hide()
        document.changed.connect(self._withdraw_offer)
        document.replaced.connect(self._reset_form)

        self.share, self.verdict = label(wrap=True), Card()
        self.verdict.setLayout(row(self.share, margin=6))
        self.network = NetworkCard(session)
        tools = row(label("B is given"), self.scale, self.per_unit, self.base, None)
        self.setLayout(
            column(tools, self.base.remark, self.offer, (self.grid, 1), self.verdict, self.network, margin=6)
        )

    def refresh(self) -> None:
        document = self.document
        if document.case.losses is None:
            text = "No losses. Type or paste B to add them: losses in MW = PᵀBP + B0·P + B00."
        elif document.error_count:
            text = "The losses as a share of the load appear here once the case has no errors."
        else:
            text = f"Losses are about {typical_loss_share(document.case):,.2%} of the mean load. 1% to 10% is usual."
        self.share.setText(text)
        is_implausible = any(finding.kind is FindingKind.IMPLAUSIBLE_LOSSES for finding in document.findings)
        self.verdict.set_meaning("warning" if is_implausible else "muted")

    def _change_form(self) -> None:
        self.base.setEnabled(self.per_unit.isChecked())
        self.sheet.scale = _SCALES[self.scale.currentText()]
        self.sheet.scale_text = self.scale.currentText() if self.scale.currentIndex() else ""
        self.sheet.base_mva = self.base.value if self.per_unit.isChecked() else None
        self.offer.setVisible(self.document.case.losses is not None and self.sheet.factors != self._typed_under)
        self.grid.refresh()

    def _reset_form(self) -> None:
        self.scale.setCurrentIndex(0)
        self.per_unit.setChecked(False)

    def _keep_numbers(self) -> None:
        self.grid.change_case("Rescale the losses", self.sheet.reinterpreted(self.document.case, self._typed_under))

    def _withdraw_offer(self) -> None:
        self._typed_under = self.sheet.factors
        self.offer.hide()
