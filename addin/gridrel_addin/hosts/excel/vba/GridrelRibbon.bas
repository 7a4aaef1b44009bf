' The buttons of the gridrel tab. Their argument keeps them out of the list of macros.
Option Explicit

Public Sub GridrelNewFromTemplate(ByVal control As Object)
    On Error GoTo failed
    Rebind Workbooks.Add(TemplateFolder() & "\" & control.Tag)
    Exit Sub
failed:
    MsgBox "Could not open " & control.Tag & ". Run gridrel doctor in a terminal." & vbLf & Err.Description, vbExclamation, "gridrel"
End Sub

Public Sub GridrelExplain(ByVal control As Object)
    If ActiveCell Is Nothing Then Exit Sub
    MsgBox Explanation(SourceCell(ActiveCell)), vbInformation, "gridrel"
End Sub

' Lists the functions of the selected cell in a new workbook, or all if it has none.
Public Sub GridrelHelp(ByVal control As Object)
    Dim found As String, lines As Variant, sheet As Object
    On Error GoTo failed
    If Not ActiveCell Is Nothing Then BareFormula SourceCell(ActiveCell).Formula, found
    lines = CallPython("function_help", Array(found))
    Set sheet = Workbooks.Add(xlWBATWorksheet).Worksheets(1)
    With sheet.Range("A1").Resize(UBound(lines, 1) - LBound(lines, 1) + 1, 3)
        .NumberFormat = "@"
        .Value2 = lines
        .VerticalAlignment = xlTop
        .Columns(1).Font.Bold = True
        .Columns(1).ColumnWidth = 28
        .Columns(2).ColumnWidth = 24
        .Columns(3).ColumnWidth = 100
        .Columns(3).WrapText = True
    End With
    sheet.Parent.Saved = True
    Exit Sub
failed:
    MsgBox Err.Description, vbExclamation, "gridrel"
End Sub

Public Sub GridrelRestart(ByVal control As Object)
    StopPython
    If Not ActiveWorkbook Is Nothing Then Application.CalculateFull
End Sub

Private Function Explanation(ByVal cell As Object) As String
    Dim found As String
    BareFormula cell.Formula, found
    If found = "" Or Not cell.HasFormula Then
        Explanation = "This cell calls no gridrel function. Select one that does."
        Exit Function
    End If
    FirstReason = ""
    If cell.HasArray Then cell.CurrentArray.Calculate Else cell.Calculate
    If FirstReason <> "" Then
        Explanation = FirstReason
    Else
        Explanation = "The gridrel functions here accept their inputs. In a table, #N/A marks a " & _
            "value that does not apply. #SPILL! means that cells below or beside are in the way."
    End If
End Function

' A template's tables only refer to the cells that calculate them.
Private Function SourceCell(ByVal cell As Object) As Object
    Set SourceCell = cell
    On Error Resume Next
    If cell.HasFormula And InStr(cell.Formula, "(") = 0 Then
        Set SourceCell = Application.Range(Mid$(cell.Formula, 2)).Cells(1, 1)
    End If
End Function
