"""The example datasets, and the code that builds the template workbooks from them.

`python -m gridrel_workbooks [NAME]...` rebuilds the committed templates in a checkout.
"""
