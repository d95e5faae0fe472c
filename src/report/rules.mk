# report.c embeds the page's files with .incbin, which the compiler's own dependencies miss.
PAGE := src/report/page
$(BUILD)/src/report/report.o: $(wildcard $(PAGE)/*)
# Link-time optimisation would part those labels from the code that uses them.
$(BUILD)/src/report/report.o: private COMPILE += -fno-lto

# The scripts share one scope, so they are linted as the one script that they become.
# A Node.js that is not Debian's own has to be told where Debian keeps the modules.
.PHONY: lint-page
lint-files: $(if $(FILES),,lint-page)
lint-page:
	tidy -quiet -errors --drop-empty-elements no $(PAGE)/page.html
	cat $(addprefix $(PAGE)/,$(shell grep -ow '[a-z]*\.js' src/report/report.c)) | \
		NODE_PATH=/usr/share/nodejs eslint --no-eslintrc --config $(PAGE)/eslintrc.json --format unix --stdin --max-warnings 0
