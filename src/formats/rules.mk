# HDF5 is used if it is there; HDF5=1 insists on it, and HDF5=0 leaves it out. The program loads the
# library when it meets such a file, so it is given the library's path and not linked with it.
HDF5_MODULE := $(if $(filter 0,$(HDF5)),,$(firstword $(call found,hdf5-serial hdf5)))
HDF5_LINKED := $(if $(HDF5_MODULE),$(realpath $(firstword $(wildcard $(addsuffix /libhdf5.so,\
	$(patsubst -L%,%,$(shell PKG_CONFIG_ALLOW_SYSTEM_LIBS=1 $(PKG_CONFIG) --libs-only-L $(HDF5_MODULE))))))))
HDF5_FILE := $(if $(HDF5_LINKED),$(dir $(HDF5_LINKED))$(shell \
	readelf -d $(HDF5_LINKED) | sed -n 's/.*SONAME.*\[\(.*\)\]/\1/p'))
HDF5_FLAGS := $(if $(HDF5_FILE),-DGC_HDF5="$(HDF5_FILE)" $(call flags_of,$(HDF5_MODULE)))

%/src/formats/arrays/hdf5_library.o: LANGUAGE += $(subst ",\",$(HDF5_FLAGS))
$(BUILD)/src/formats/arrays/hdf5_library.o: $(BUILD)/settings/HDF5_FILE | \
	$(BUILD)/settings/HDF5 $(if $(filter 1,$(HDF5)),$(BUILD)/packages-hdf5)

# Newer libxml2 deprecates its table of entities and the parser's state, which xml.c needs.
$(BUILD)/src/formats/xml.o: private COMPILE += -Wno-deprecated-declarations
