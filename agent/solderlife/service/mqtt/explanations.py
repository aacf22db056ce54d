"""Plain words for why a connection failed, and for what a broker's limits mean to its user."""

import socket
import ssl
from collections.abc import Iterator

from solderlife.monitoring.config.schema import MQTT_TLS_PORT, Mqtt
from solderlife.service.mqtt import answers
from solderlife.service.mqtt.answers import Limits, Reason, ReasonError

_ADVICE = {
    answers.BAD_CLIENT_ID: "set client_id to one that it allows",
    answers.NOT_AUTHORISED: "check its access rules",
    answers.TOO_LARGE: "raise its limit on size (max_packet_size, message_size_limit)",
    answers.NO_WILDCARDS: "give each sensor a [[channel]] of its own",
}


def refuses_login(failure: BaseException) -> bool:
    codes = answers.BAD_LOGIN, answers.NOT_AUTHORISED
    return isinstance(failure, ReasonError) and failure.reason.code in codes


def with_advice(reason: Reason) -> str:
    """The reason in brackets, and what to do if that is known."""
    return f"({reason}){f'; {_ADVICE[reason.code]}' if reason.code in _ADVICE else ''}"


def why_not_connected(failure: BaseException, mqtt: Mqtt) -> str:
    """The cause, and what to do about it. It never holds the password."""
    broker = f"the broker at {mqtt.address}"
    if refuses_login(failure):
        if mqtt.username:
            login = f"the login of {mqtt.username!r} ({failure})"
            return f"{broker} refused {login}; check username and password"
        return (
            f"{broker} wants a login ({failure}); set username, and password_file or password_env"
        )
    if isinstance(failure, ReasonError):
        return f"{broker} refused the connection {with_advice(failure.reason)}"
    if isinstance(failure, ssl.SSLCertVerificationError):
        return (
            f"the certificate of {broker} is not trusted ({failure.verify_message.rstrip('.')}); "
            "check ca_file, that the host is the name in the certificate, and this machine's clock"
        )
    if isinstance(failure, socket.gaierror):
        return f"the broker's name {mqtt.host!r} is not known; check the host and the network"
    if isinstance(failure, ConnectionRefusedError):
        return f"no broker is listening at {mqtt.address}; start it, or check host and port"
    if isinstance(failure, TimeoutError):
        return f"{broker} does not answer; check host, port, network and firewall"
    if isinstance(failure, ssl.SSLError | ConnectionError):
        return f"{broker} closed the connection; {_tls_advice(mqtt)}"
    return f"cannot reach {broker}: {getattr(failure, 'strerror', None) or failure}"


def why_lost(failure: BaseException, mqtt: Mqtt) -> str:
    """For a connection that had been accepted."""
    lost = f"the connection to the broker at {mqtt.address} was lost"
    if isinstance(failure, ReasonError):
        return f"{lost}: it ended it {with_advice(failure.reason)}"
    if isinstance(failure, TimeoutError):
        return f"{lost}: it stopped answering"
    return f"{lost}, with no reason given"


def limit_warnings(limits: Limits, mqtt: Mqtt) -> Iterator[str]:
    """What the agent cannot promise on a broker with these limits."""
    if not limits.qos:
        yield (
            "the broker allows only QoS 0, so it keeps nothing while the agent is away and "
            "confirms no alarm; raise its max_qos"
        )
    if not limits.retain:
        yield (
            "the broker retains nothing, so an alarm reaches only those who listen at that "
            "moment; set its retain_available to true"
        )
    if limits.session_s is not None and limits.session_s < mqtt.session_s:
        yield (
            f"the broker keeps readings for only {limits.session_s:,} s of the agent's absence; "
            "raise its limit on session expiry"
        )


def _tls_advice(mqtt: Mqtt) -> str:
    if mqtt.tls is None:
        likely = "this is the usual TLS port" if mqtt.port == MQTT_TLS_PORT else "if it expects TLS"
        return f"{likely}, add an [mqtt.tls] table"
    if mqtt.tls.cert_file is None:
        return "check that this port speaks TLS; if it wants a client certificate, set cert_file"
    return "check that this port speaks TLS, and that the broker trusts cert_file"
