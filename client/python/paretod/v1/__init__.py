"""The raw API. The `*_pb2` modules are generated from proto/paretod/v1 by `./dev format`."""

from typing import Any

import grpc

from paretod.v1 import service_pb2


class Stub:
    """Has a method for each call of ParetoService, as gRPC's generated stubs do."""

    def __init__(self, channel: grpc.Channel) -> None:
        service = service_pb2.DESCRIPTOR.services_by_name["ParetoService"]
        self._methods = {}
        for method in service.methods:
            bind: Any = channel.unary_stream if method.server_streaming else channel.unary_unary
            self._methods[method.name] = bind(
                f"/{service.full_name}/{method.name}",
                request_serializer=getattr(service_pb2, method.input_type.name).SerializeToString,
                response_deserializer=getattr(service_pb2, method.output_type.name).FromString,
            )

    def __getattr__(self, name: str) -> Any:
        try:
            return self._methods[name]
        except KeyError:
            raise AttributeError(f"ParetoService has no call {name}") from None
