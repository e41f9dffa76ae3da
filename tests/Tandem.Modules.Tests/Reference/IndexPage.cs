namespace Tandem.Modules.Tests.Reference;

internal static class IndexPage
{
    public static string Write(DescribedModule[] modules)
    {
        var page = new Markdown("Reference");
        page.Paragraph(
            "What each built-in module offers a config. [Compatibility](../compatibility.md) has the differences from\n"
            + "Kamailio.");
        page.Table(
            ["Module", "Is for"],
            modules.Select(module => new[] { $"[{module.Name}]({module.Name}.md)", string.Concat(module.Abouts) }));
        page.Paragraph(
            """
            In a signature, `[…]` is optional and `= value` is what stands in for an argument that is left out. Any
            argument may be a constant, a variable or an expression. A function that is true gives a return code above
            0, and one that is false gives one below 0. Whatever its routes, it may be written in a `route[…]` or an
            `event_route[…]`. A parameter marked *live* can be changed with `cfg.set` while the server runs.
            """);
        return page.ToString();
    }
}
