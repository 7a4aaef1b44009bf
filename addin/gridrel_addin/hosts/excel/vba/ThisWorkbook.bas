Option Explicit

Private WithEvents host As Application
Private isDescribed As Boolean

Private Sub Workbook_Open()
    Dim book As Object
    Set host = Application
    For Each book In Application.Workbooks
        Rebind book
    Next
    DescribeOnce
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    If Not Wb.IsAddin Then Rebind Wb
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce
End Sub

' MacroOptions fails until a workbook is showing, so it is tried as each one is activated.
Private Sub DescribeOnce()
    If isDescribed Then Exit Sub
    On Error Resume Next
    DescribeFunctions
    isDescribed = (Err.Number = 0)
    ThisWorkbook.Saved = True
End Sub
