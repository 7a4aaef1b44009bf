' Binds a workbook's calls to this add-in. Other formulas and links are left alone.
Option Explicit
Option Private Module

' What cannot be changed, such as a protected sheet, must not stop the rest.
Public Sub Rebind(ByVal book As Object)
    Dim sheet As Object, defined As Object, found As String, bare As String
    Dim wasSaved As Boolean, isBound As Boolean, pending As New Collection
    On Error Resume Next
    wasSaved = book.Saved
    isBound = Relink(book)
    For Each defined In book.Names
        found = ""
        bare = BareFormula(defined.RefersTo, found)
        If found <> "" Then defined.RefersTo = bare
    Next
    For Each sheet In book.Worksheets
        If Not sheet.ProtectContents Then FindUnbound sheet, isBound, pending
    Next
    If pending.Count > 0 Then EnterAll pending
    If wasSaved Then book.Saved = True
End Sub

' Says whether the workbook was linked to this add-in, and to no other copy of it.
Private Function Relink(ByVal book As Object) As Boolean
    Dim links As Variant, link As Variant, hasOurs As Boolean, hasOther As Boolean
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If LCase$(link) = LCase$(ThisWorkbook.FullName) Then
            hasOurs = True
        ElseIf IsOurFile(link) Then
            hasOther = True
            book.ChangeLink link, ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next
    Relink = hasOurs And Not hasOther
End Function

Private Sub FindUnbound(ByVal sheet As Object, ByVal isBound As Boolean, ByVal pending As Collection)
    Dim area As Object, formulas As Variant, i As Long, j As Long
    ' SpecialCells fails on a sheet with no formulas, which the caller then skips.
    For Each area In sheet.UsedRange.SpecialCells(xlCellTypeFormulas).Areas
        formulas = area.Formula
        If IsArray(formulas) Then
            For i = 1 To UBound(formulas, 1)
                For j = 1 To UBound(formulas, 2)
                    If InStr(1, formulas(i, j), "REL_", vbTextCompare) > 0 Then Consider area.Cells(i, j), isBound, pending
                Next
            Next
        Else
            Consider area, isBound, pending
        End If
    Next
End Sub

Private Sub Consider(ByVal cell As Object, ByVal isBound As Boolean, ByVal pending As Collection)
    Dim found As String, bare As String
    If InStr(1, cell.Formula, "REL_", vbTextCompare) = 0 Then Exit Sub
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
    End If
    bare = BareFormula(cell.Formula, found)
    If found = "" Then Exit Sub
    If isBound And bare = cell.Formula Then
        If Not IsNameError(cell.Value2) Then Exit Sub
    End If
    pending.Add cell
End Sub

Private Function IsNameError(ByVal shown As Variant) As Boolean
    If IsError(shown) Then IsNameError = (shown = CVErr(xlErrName))
End Function

Private Sub EnterAll(ByVal pending As Collection)
    Dim cell As Object, mode As Long, hadEvents As Boolean
    On Error Resume Next
    mode = Application.Calculation
    hadEvents = Application.EnableEvents
    Application.Calculation = xlCalculationManual
    Application.EnableEvents = False
    For Each cell In pending
        EnterAgain cell
    Next
    Application.EnableEvents = hadEvents
    Application.Calculation = mode
End Sub

' Entering a formula makes Excel look its functions up afresh.
Private Sub EnterAgain(ByVal cell As Object)
    Dim found As String
    If cell.HasArray Then
        EnterArray cell.CurrentArray, BareFormula(cell.FormulaArray, found)
    ElseIf CanSpill(cell) Then
        cell.Formula2 = BareFormula(cell.Formula2, found)
    Else
        cell.Formula = BareFormula(cell.Formula, found)
    End If
End Sub

' FormulaArray takes 255 characters at most. Replace has no limit, and also enters the formula.
Private Sub EnterArray(ByVal block As Object, ByVal formula As String)
    On Error GoTo tooLong
    block.FormulaArray = formula
    Exit Sub
tooLong:
    block.Replace "GRIDREL.FUNCTIONS.REL_", "REL_", xlPart, , False
    block.Replace "REL_", "REL_", xlPart, , True
End Sub

Private Function CanSpill(ByVal cell As Object) As Boolean
    On Error Resume Next
    CanSpill = (Len(cell.Formula2) > 0)
End Function
