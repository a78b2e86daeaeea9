# make deb                 build/biharmd_VERSION_ARCH.deb, for the release that it is built on
# make try-on-bare-debian  try the image and the package on a fresh Debian 12; needs root

.PHONY: deb try-on-bare-debian

DEB_ROOT = $(BUILD)/deb/debian/biharmd

deb: $(BUILD)/biharmd | packages-deb
	@rm -rf $(BUILD)/deb $(BUILD)/biharmd_*.deb
	@$(MAKE) --silent install DESTDIR=$(DEB_ROOT) PREFIX=/usr
	@CC="$(CC)" deploy/debian/pack $(BUILD)/deb $(BUILD)

try-on-bare-debian:
	deploy/try-on-bare-debian $(BUILD)/trial
