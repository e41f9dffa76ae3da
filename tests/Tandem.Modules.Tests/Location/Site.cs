using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Location;

/// <summary>A registrar that saves every REGISTER, and logs where any other request would go.</summary>
internal sealed class Site(string parameters = "", int workers = 1) : IDisposable
{
    private int _requests;

    public MemoryServer Server { get; } = MemoryServer.Start(Config(parameters), ModuleCatalog.Parts(), workers);

    public static string Config(string parameters) => $$"""
        loadmodule "sl"
        loadmodule "pv"
        loadmodule "kex"
        loadmodule "xlog"
        loadmodule "usrloc"
        loadmodule "registrar"
        {{parameters}}
        request_route {
            if (method == "REGISTER") {
                save("location");
                exit;
            }
            lookup("location");
            xlog("L_ERR", "$rc $ru $fs");
        }
        """;

    public static string Request(string user, string headers, int serial) =>
        Phones.Request("REGISTER", $"reg-{user}", serial, more: headers).Replace("To: <sip:bob@", $"To: <sip:{user}@");

    /// <summary>Gives the reply.</summary>
    public string Register(string headers, string user = "bob")
    {
        Server.Send(Phones.Caller, Request(user, headers, ++_requests));
        return Assert.Single(Server.TakeSent()).Text;
    }

    /// <summary>Gives the return code, the Request-URI and the socket.</summary>
    public string Lookup(string uri = "sip:bob@example.test")
    {
        Server.TakeLog();
        Server.Send(Phones.Caller, Phones.Request("OPTIONS", $"call-{++_requests}", uri: uri));
        return Server.TakeSaid()[^1];
    }

    public void Dispose() => Server.Dispose();
}
