FROM mcr.microsoft.com/dotnet/sdk:10.0 AS build
WORKDIR /source
COPY . .
RUN dotnet publish src/Tandem.Cli -c Release -o /opt/tandem

# The web console needs ASP.NET Core's runtime.
FROM mcr.microsoft.com/dotnet/aspnet:10.0
COPY --from=build /opt/tandem /opt/tandem
RUN ln -s /opt/tandem/tandem /usr/local/bin/tandem \
    && install -d -o "$APP_UID" /run/kamailio /var/lib/kamailio
USER $APP_UID
EXPOSE 5060/udp 5060/tcp 5061/tcp
HEALTHCHECK CMD ["tandem", "rpc", "core.uptime"]
ENTRYPOINT ["tandem"]
CMD ["-f", "/etc/kamailio/kamailio.cfg", "-DD", "-E"]
