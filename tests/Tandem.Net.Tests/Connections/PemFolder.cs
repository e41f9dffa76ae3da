namespace Tandem.Net.Tests;

internal sealed class PemFolder : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("tandem-tls");
    private int _count;

    public string Write(string text)
    {
        string path = Path.Combine(_folder.FullName, $"{++_count}.pem");
        File.WriteAllText(path, text);
        return path;
    }

    public TlsFiles Showing(Authority own, params Authority[] chain) => new()
    {
        Certificate = Write(own.Certificate + string.Concat(chain.Select(link => link.Certificate))),
        Key = Write(own.Key),
    };

    public TlsFiles Trusting(Authority root) => new() { Authorities = Write(root.Certificate), VerifiesPeer = true };

    public void Dispose() => _folder.Delete(recursive: true);
}
