{{ self.declaration() }}
{{ body }}
END_FUNCTION_BLOCK

