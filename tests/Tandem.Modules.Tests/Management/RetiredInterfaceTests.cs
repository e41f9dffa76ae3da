using Tandem.Modules.Tests.Calls;

namespace Tandem.Modules.Tests.Management;

public sealed class RetiredInterfaceTests
{
    [Theory]
    [InlineData("mi_fifo")]
    [InlineData("mi_datagram")]
    [InlineData("mi_rpc")]
    public void A_retired_module_starts_and_points_to_json_rpc(string module)
    {
        using MemoryServer server = Phones.Start($$"""
            loadmodule "{{module}}.so"
            request_route { exit; }
            """);

        Assert.Contains("JSON-RPC", Assert.Single(server.Log, entry => entry.Source == module).Text);
    }
}
