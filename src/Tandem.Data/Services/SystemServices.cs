using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Data.Shell;

namespace Tandem.Data.Services;

/// <summary>The real services, on the thread pool. A library is loaded when it is first used.</summary>
internal sealed class SystemServices(Network network) : OutsideServices, IDisposable
{
    private SystemHttp? _http;

    public override Task<HttpAnswer> SendAsync(HttpQuery query, HttpUrl url, CancellationToken cancel) =>
        network.RunAside(() => LazyInitializer.EnsureInitialized(ref _http).SendAsync(query, url, cancel));

    public override Task<RedisLink> ConnectAsync(RedisAddress address) =>
        network.RunAside(() => RedisDialer.ConnectAsync(network, address));

    public override Task<ShellResult> RunAsync(ShellCommand command, CancellationToken cancel) =>
        network.RunAside(() => SystemShell.RunAsync(command, cancel));

    public void Dispose() => _http?.Dispose();
}
