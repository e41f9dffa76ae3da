using Tandem.Script.Diagnostics;
using Tandem.Script.Preprocessing;

namespace Tandem.Script.Syntax;

/// <summary>Turns a config file and its includes into a syntax tree.</summary>
internal static class ConfigReader
{
    /// <summary>After a fault, the tree holds the items and statements that could be read.</summary>
    public static ConfigSyntax Read(string path, ReadOptions options, DiagnosticBag diagnostics)
    {
        var preprocessor = new Preprocessor(options, diagnostics);
        IReadOnlyList<Token> tokens = preprocessor.Run(path);
        var cursor = new TokenCursor(tokens, preprocessor.IsCutShort, diagnostics);
        ItemSyntax[] items = [.. options.Before, .. new ItemParser(cursor).ParseItems(), .. options.After];
        return new ConfigSyntax(items, preprocessor.Defines, preprocessor.Skipped);
    }
}
