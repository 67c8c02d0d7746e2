FROM --platform=$BUILDPLATFORM node:20-bookworm-slim AS build
ARG TARGETARCH
WORKDIR /src
COPY . .
RUN npm run deb -- "$(echo "${TARGETARCH:-$(dpkg --print-architecture)}" | sed 's/^arm$/armhf/')"

FROM debian:bookworm-slim
COPY --from=build /src/v4l2-remote_*.deb /tmp/
RUN apt-get update \
 && apt-get install -y --no-install-recommends /tmp/v4l2-remote_*.deb \
 && rm -rf /tmp/v4l2-remote_*.deb /var/lib/apt/lists/* /etc/default/v4l2-agent \
 && useradd --system --groups video --no-create-home v4l2-agent \
 && install -d -o v4l2-agent -m 700 /state
USER v4l2-agent
ENV XDG_STATE_HOME=/state
VOLUME /state
EXPOSE 8740
ENTRYPOINT ["v4l2-agent", "--host", "0.0.0.0"]
