def field_section(analyses, lang, whole_station):
    raise NotImplementedError
