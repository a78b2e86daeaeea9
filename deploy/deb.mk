# make deb                 build/biharmd_VERSION_ARCH.deb, for the release that it is built on
# make try-on-bare-debian  try `make run`, the package and the image on a fresh Debian 12 and 13;
#                          RELEASES=trixie picks one. Needs root

.PHONY: deb try-on-bare-debian

DEB_ROOT = $(BUILD)/deb

deb: $(BUILD)/biharmd | packages-deb
	@rm -rf $(DEB_ROOT) $(BUILD)/biharmd_*.deb
	@$(MAKE) --silent install DESTDIR=$(DEB_ROOT) PREFIX=/usr
	@CC="$(CC)" deploy/debian/pack $(DEB_ROOT) $(BUILD)

RELEASES ?= bookworm trixie

try-on-bare-debian:
	set -e; for release in $(RELEASES); do deploy/try-on-bare-debian $$release $(BUILD)/trial; done
