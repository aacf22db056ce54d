"""The flags of the commands that reach a broker without a config file."""

from dataclasses import dataclass
from pathlib import Path

from msgspec.structs import replace

from solderlife.core.flags import flag
from solderlife.monitoring.config.rules import check_mqtt
from solderlife.monitoring.config.schema import MQTT_TLS_PORT, Mqtt, Tls


@dataclass(frozen=True, kw_only=True)
class BrokerOptions:
    host: str | None = flag(None, "NAME", "The broker's host name or address. Default: 127.0.0.1.")
    port: int | None = flag(
        None, "NUMBER", "The broker's port. Default: 1883, or 8883 with TLS.", min=1, max=65535
    )
    username: str | None = flag(None, "NAME", "The login.")
    password_file: Path | None = flag(None, "FILE", "A file that holds the password.")
    password_env: str | None = flag(None, "NAME", "An environment variable with the password.")
    tls: bool = flag(False, None, "Use TLS. Giving a certificate or a key also turns it on.")
    ca_file: Path | None = flag(
        None, "FILE", "The certificate of the authority that signed the broker's certificate."
    )
    cert_file: Path | None = flag(None, "FILE", "A client certificate.")
    key_file: Path | None = flag(None, "FILE", "The client certificate's key.")

    def mqtt(self, base: Mqtt | None = None, prefix: str = Mqtt().prefix) -> Mqtt:
        """A config's table, or else the defaults with `prefix`, with whatever the flags change."""
        mqtt = base or Mqtt(prefix=prefix)
        if self.tls or self.ca_file or self.cert_file or self.key_file:
            old = mqtt.tls or Tls()
            ca_file, key_file = self.ca_file or old.ca_file, self.key_file or old.key_file
            tls = Tls(ca_file, self.cert_file or old.cert_file, key_file)
            mqtt = replace(mqtt, port=base.port if base else MQTT_TLS_PORT, tls=tls)
        if self.password_file or self.password_env is not None:
            mqtt = replace(mqtt, password_file=self.password_file, password_env=self.password_env)
        host = mqtt.host if self.host is None else self.host
        username = mqtt.username if self.username is None else self.username
        mqtt = replace(mqtt, host=host, port=self.port or mqtt.port, username=username)
        check_mqtt(mqtt)
        return mqtt
