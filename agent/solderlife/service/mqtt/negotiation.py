"""What to request next, when a broker refuses a CONNECT."""

from solderlife.monitoring.config.schema import Mqtt
from solderlife.service.mqtt import answers
from solderlife.service.mqtt.answers import ReasonError
from solderlife.service.mqtt.connection import FAILURES, Connection
from solderlife.service.mqtt.packets import OnMessage
from solderlife.service.mqtt.requests import ConnectRequest

#: Any other refusal may be of the will: brokers differ in the code that they give for that.
_NOT_ABOUT_THE_WILL = (
    *(answers.UNSUPPORTED_PROTOCOL, answers.BAD_CLIENT_ID),
    *(answers.BAD_LOGIN, answers.BAD_LOGIN_METHOD, answers.BANNED),
    *(answers.UNAVAILABLE, answers.BUSY, answers.TOO_OFTEN, answers.USE_ANOTHER, answers.MOVED),
)


def fallback(request: ConnectRequest, failure: BaseException) -> ConnectRequest | None:
    """A request that asks for less, or None if asking for less cannot help.

    A broker states its limits only once it has accepted a client, and accepts no will beyond them.
    """
    will = request.will
    if isinstance(failure, ReasonError):
        code = failure.reason.code
        if code == answers.UNSUPPORTED_PROTOCOL and request.version == 5:
            return request._replace(version=3)
        if will and will.qos and code == answers.NO_QOS:
            return request._replace(will=will._replace(qos=0))
        if will and will.retain and code == answers.NO_RETAIN:
            return request._replace(will=will._replace(retain=False))
        if will and code not in _NOT_ABOUT_THE_WILL:
            return request._replace(will=None)
    elif is_hang_up(failure):
        # That is how old brokers refuse MQTT 5, and how MQTT 3.1.1 refuses a will.
        if request.version == 5:
            return request._replace(version=3)
        if will and will.qos:
            return request._replace(will=will._replace(qos=0))
        if will and will.retain:
            return request._replace(will=will._replace(qos=1, retain=False))
        if will:
            return request._replace(will=None)
    return None


def is_hang_up(failure: BaseException) -> bool:
    return isinstance(failure, ConnectionError) and not isinstance(failure, ConnectionRefusedError)


def establish(
    mqtt: Mqtt, request: ConnectRequest, on_message: OnMessage = lambda *_: None
) -> Connection:
    """Wait until the broker has accepted a connection, or raise the last of `FAILURES`."""
    while True:
        connection = Connection(mqtt, request, on_message)
        try:
            while not connection.accepted:
                if connection.wait(0.2):
                    connection.read()
                connection.keep_alive()
        except FAILURES as failure:
            connection.close()
            if connection.accepted or not (less := fallback(request, failure)):
                raise
            request = less
        else:
            return connection
