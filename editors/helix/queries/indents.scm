[(block) (body) (list)] @indent

["}" "]"] @outdent
