' The path of a call: ranges become values, and marks from Python become error values.
Option Explicit
Option Private Module

' Why a call failed: the first to do so since this was emptied.
Public FirstReason As String

Public Function GridrelResult(ByVal functionName As String, ByVal arguments As Variant) As Variant
    If IsWizardOpen() Then
        GridrelResult = CVErr(2042)
        Exit Function
    End If
    On Error GoTo failed
    GridrelResult = Decoded(CallPython(functionName, AsValues(arguments)))
    Exit Function
failed:
    If FirstReason = "" Then FirstReason = Err.Description
    GridrelResult = CVErr(2015)
End Function

' Excel disables this toolbar while the wizard is open.
Private Function IsWizardOpen() As Boolean
    On Error Resume Next
    IsWizardOpen = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

' All ranges are cut to one height, so that those that matched still do.
Private Function AsValues(ByVal arguments As Variant) As Variant
    Dim values() As Variant, i As Long, height As Long
    ' Cut to one row, a column would be taken for one value that applies to all.
    height = 2
    For i = 0 To UBound(arguments)
        If IsMissing(arguments(i)) Then arguments(i) = Empty
        If UsedHeight(arguments(i)) > height Then height = UsedHeight(arguments(i))
    Next
    ReDim values(0 To UBound(arguments))
    For i = 0 To UBound(arguments)
        If TypeName(arguments(i)) = "Range" Then
            values(i) = RangeValues(arguments(i), height)
        Else
            values(i) = arguments(i)
        End If
    Next
    AsValues = values
End Function

Private Function UsedHeight(ByVal given As Variant) As Long
    Dim block As Object, used As Object, height As Long
    If TypeName(given) = "Range" Then
        Set block = given
        Set used = block.Worksheet.UsedRange
        height = used.Row + used.Rows.Count - block.Row
        UsedHeight = IIf(height < block.Rows.Count, height, block.Rows.Count)
    ElseIf IsArray(given) Then
        UsedHeight = UBound(given, 1) - LBound(given, 1) + 1
    End If
End Function

' Value2 gives a date as its number, and does not round a cell formatted as currency.
Private Function RangeValues(ByVal given As Object, ByVal height As Long) As Variant
    If given.Areas.Count > 1 Then Err.Raise 1001, , "A range is in several pieces; select one block."
    If given.Rows.Count > height Then Set given = given.Resize(height)
    RangeValues = given.Value2
End Function

' A result is one value, a row with one dimension, or a table with two.
Private Function Decoded(ByVal result As Variant) As Variant
    Dim i As Long, j As Long
    If Not IsArray(result) Then
        result = DecodedCell(result)
    ElseIf IsTable(result) Then
        For i = LBound(result, 1) To UBound(result, 1)
            For j = LBound(result, 2) To UBound(result, 2)
                If VarType(result(i, j)) = vbString Then result(i, j) = DecodedCell(result(i, j))
            Next
        Next
    Else
        For i = LBound(result) To UBound(result)
            result(i) = DecodedCell(result(i))
        Next
    End If
    Decoded = result
End Function

Private Function IsTable(ByRef result As Variant) As Boolean
    On Error Resume Next
    IsTable = (UBound(result, 2) >= 0)
End Function

' A mark is Chr(1), the error's four digits, and any reason.
Private Function DecodedCell(ByVal item As Variant) As Variant
    DecodedCell = item
    If VarType(item) <> vbString Then Exit Function
    If Left$(item, 1) <> Chr$(1) Then Exit Function
    If FirstReason = "" Then FirstReason = Mid$(item, 6)
    DecodedCell = CVErr(CLng(Mid$(item, 2, 4)))
End Function
