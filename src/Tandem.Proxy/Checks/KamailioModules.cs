namespace Tandem.Proxy.Checks;

/// <summary>The table of the modules that Kamailio has and Tandem does not.</summary>
internal static class KamailioModules
{
    public static string Read()
    {
        using var table = new StreamReader(typeof(Server).Assembly.GetManifestResourceStream("KamailioModules.txt")!);
        return table.ReadToEnd();
    }
}
