using System.Diagnostics.CodeAnalysis;
using System.Security.Cryptography;
using Tandem.Proxy.Rpc;

namespace Tandem.Modules.CfgUtils;

/// <summary>Tells whether a file has changed since the config was loaded.</summary>
[Module("cfgutils")]
internal sealed class ConfigHash(Server server) : Module
{
    private string _hash = "";

    /// <summary>A file whose MD5 is taken at the start and at each reload.</summary>
    [Parameter("hash_file")]
    public string? Path { get; set; }

    /// <summary>The MD5 that <c>hash_file</c> had when the config was loaded.</summary>
    [Rpc("cfgutils.get_config_hash")]
    public RpcValue Show() => _hash;

    /// <summary>Whether <c>hash_file</c> is as it was when the config was loaded.</summary>
    [Rpc("cfgutils.check_config_hash")]
    public async ValueTask<RpcValue> CheckAsync()
    {
        string path = Path ?? throw new RpcException(500, "the config sets no hash_file");
        Parsed<string> now = await server.Network.RunBlocking(() => HashOf(path));
        if (!now.TryGet(out string? hash, out Refusal? refusal))
        {
            throw new RpcException(500, refusal.Message);
        }

        return hash == _hash ? "Identical hash" : "Different hash";
    }

    public override void Start() => _hash = Path is null ? "" : HashOf(Path).OrThrow();

    [SuppressMessage("Security", "CA5351", Justification = "Operators compare it with md5sum; it guards nothing.")]
    private static Parsed<string> HashOf(string path)
    {
        try
        {
            using FileStream file = File.OpenRead(path);
            return Convert.ToHexStringLower(MD5.HashData(file));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return new Refusal($"hash_file `{path}` cannot be read: {error.Message}");
        }
    }
}
