# The man page, the completions and docs/commands.md.
MANUAL_OBJECTS := $(patsubst %.c,$(BUILD)/%.o,$(wildcard scripts/manual/*.c))
MANUAL := $(addprefix $(BUILD)/manual/,gclust.1 gclust.bash gclust.zsh commands.md)

.PHONY: docs

$(BUILD)/manual/manual: $(MANUAL_OBJECTS) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(LIBRARIES)

$(MANUAL): $(BUILD)/manual/manual
	$< $(@F) >$@

docs: $(BUILD)/manual/commands.md
	cp $< docs/commands.md

test-programs: $(MANUAL)

-include $(MANUAL_OBJECTS:.o=.d)
