from monitor.accounts.roles import Role, has_role
from monitor.examples.services import has_examples
from monitor.pages.registry import NavEntry, register

register(
    NavEntry(
        label="Remove the examples",
        url_name="examples:remove",
        order=200,
        menu=True,
        visible=lambda request: has_role(request.user, Role.ADMIN) and has_examples(),
    )
)
